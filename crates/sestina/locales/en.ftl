### Sestina's own messages. An app's catalog overrides any of them.

## Errors

invalid-request = Request validation failed
body-cut-short = The body was cut short
no-credential = Authentication is required
invalid-token = The token is not valid
expired-token = The token has expired
rule-not-met = This operation requires { $rule }
scope-missing = This operation requires the scope { $scope }
no-route = There is no such route
wrong-method = This route allows only { $methods }
body-too-large = The body is larger than { $bytes } bytes
body-too-slow = The body did not arrive in time
body-too-many-values = The body holds more than { $count } values, with an object counted as 10
overloaded = The service is too busy; try again shortly
rate-limited = Too many requests; try again in { $seconds ->
    [one] a second
   *[other] { $seconds } seconds
}
handler-too-slow = The request took too long
origin-not-allowed = Pages of this origin may not call this service
key-reused = This Idempotency-Key was used for a different request
answer-not-kept = The request with this Idempotency-Key was done, but its answer was not kept
wrong-media-type = The Content-Type must be { $types }
compressed-body = A compressed body is not supported
unknown-charset = The charset is not supported
internal-error = Something went wrong on our side
not-implemented = This operation is not implemented yet
unavailable = The service is unavailable; try again later
not-ready = Not ready: { $check }
bad-gateway = A service that this one needs gave an answer that it cannot use
unsendable = The value of { $name } cannot be sent to the service that needs it
timed-out = A service that this one needs did not answer in time
row-missing = There is no such thing
row-duplicate = Something with the same value already exists
row-referenced = This refers to something that is not there, or is still in use
row-stale = This was changed in the meantime; read it again

## A field's faults. Each has the field's label as $field

required = { $field } is required
required-when = { $field } is required when { $condition }
not-allowed = { $field } is not allowed
repeated = { $field } must be given only once
must-be = { $field } must be { $what }
one-of = { $field } must be one of { $values }
minimum = { $field } must be at least { $bound }
maximum = { $field } must be at most { $bound }
above = { $field } must be greater than { $bound }
below = { $field } must be less than { $bound }
multiple-of = { $field } must be a multiple of { $step }
too-few = { $field } must have at least { $amount }
too-many = { $field } must have at most { $amount }
duplicates = { $field } must not contain duplicates
pattern = { $field } must match the pattern { $pattern }
pattern-too-slow = { $field } takes too long to match against its pattern
format = { $field } must be a valid { $format }
date-format = { $field } must be a date in the format { $pattern }
blank = { $field } must not be blank
no-matching-form = { $field } matches none of its allowed forms
several-matching-forms = { $field } must match only one of its allowed forms
forbidden-form = { $field } has a form that is not allowed
out-of-range = { $field } is outside the range that this service supports
malformed = { $field } is not valid { $expected }
too-deep = { $field } must be nested at most { $levels } levels deep
not-json = { $field } is not valid JSON: { $reason }
wrong-style = { $field } is not valid in the { $style } style
not-pairs = { $field } is not valid as a list of names and values
unknown-sort = { $field } must be one of { $values }, optionally followed by ,asc or ,desc
unsortable = This list can't be sorted by { $name }
broken-cursor = { $field } must be a nextCursor of this list
cursor-of-another-sort = { $field } belongs to another sort order
has-nul = { $field } must not contain the NUL character
not-finite = { $field } must be a finite number
year-out-of-range = { $field } must be in the years 1 to 9999
search-too-long = { $field } can be searched for at most { $count } characters
too-many-values = { $field } must have at most { $count } values
overflow = { $field } would be out of range
unstorable = { $field } holds a value that can't be stored

## Parts of the messages above

indexed = { $label }{ $indexes }
either = { $first } or { $second }
both = { $first } and { $second }
is-given = { $name } is given
has-value = { $name } is { $value }
type-null = null
type-boolean = a boolean
type-integer = an integer
type-number = a number
type-string = a string
type-array = an array
type-object = an object
unit-character = { $count ->
    [one] { $count } character
   *[other] { $count } characters
}
unit-item = { $count ->
    [one] { $count } item
   *[other] { $count } items
}
unit-matching-item = { $count ->
    [one] { $count } matching item
   *[other] { $count } matching items
}
unit-field = { $count ->
    [one] { $count } field
   *[other] { $count } fields
}
unit-part = { $count ->
    [one] { $count } part
   *[other] { $count } parts
}
unit-byte = { $count ->
    [one] { $count } byte
   *[other] { $count } bytes
}
unit-checked-value = { $count ->
    [one] { $count } checked value
   *[other] { $count } checked values
}
format-email = email address
format-uuid = UUID
format-uri = URI
format-date = date, such as 2026-01-31
format-date-time = date and time, such as 2026-01-31T10:30:00Z
format-date-time-local = date and time, such as 2026-01-31T10:30:00
format-decimal = decimal of at most 28 digits, such as 19.99
format-byte = Base64 text

## Labels. A field with none is called by its name in words

field-body = Body
field-page = Page
field-size = Size
field-offset = Offset
field-cursor = Cursor
field-sort = Sort

## Logins, for sestina-identity

login-password-length = A password must have { $least } to { $most } characters
login-password-guessable = This password is too easy to guess
login-wrong = The username or the password is wrong
login-throttled = Too many failed logins; try again in { $seconds ->
    [one] a second
   *[other] { $seconds } seconds
}
login-password-bytes = A password must have at most { $bytes } bytes
