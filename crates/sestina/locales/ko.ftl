### Korean. Model-written, and not checked by a native speaker.

## Errors

invalid-request = 요청 검증에 실패했습니다
body-cut-short = 본문이 중간에 끊겼습니다
no-credential = 인증이 필요합니다
invalid-token = 토큰이 유효하지 않습니다
expired-token = 토큰이 만료되었습니다
rule-not-met = 이 작업에는 { $rule } 권한이 필요합니다
scope-missing = 이 작업에는 { $scope } 범위가 필요합니다
no-route = 해당 경로가 없습니다
wrong-method = 이 경로는 { $methods }만 허용합니다
body-too-large = 본문이 { $bytes }바이트를 초과합니다
body-too-slow = 본문이 제한 시간 안에 도착하지 않았습니다
body-too-many-values = 본문의 값이 { $count }개를 넘습니다(객체는 10개로 계산)
overloaded = 서비스가 혼잡합니다. 잠시 후 다시 시도하세요
rate-limited = 요청이 너무 많습니다. { $seconds }초 후에 다시 시도해 주세요
handler-too-slow = 요청 처리 시간이 너무 오래 걸렸습니다
origin-not-allowed = 이 출처의 페이지는 이 서비스를 호출할 수 없습니다
key-reused = 이 Idempotency-Key는 다른 요청에 사용되었습니다
answer-not-kept = 이 Idempotency-Key의 요청은 처리되었지만 응답은 보관되지 않았습니다
wrong-media-type = Content-Type은 { $types }이어야 합니다
compressed-body = 압축된 본문은 지원되지 않습니다
unknown-charset = 지원되지 않는 문자 집합입니다
internal-error = 서버에서 문제가 발생했습니다
not-implemented = 아직 구현되지 않은 작업입니다
unavailable = 서비스를 사용할 수 없습니다. 잠시 후 다시 시도하세요
not-ready = 준비되지 않음: { $check }
bad-gateway = 필요한 서비스가 사용할 수 없는 응답을 보냈습니다
unsendable = { $name } 값을 필요한 서비스로 보낼 수 없습니다
timed-out = 필요한 서비스가 제시간에 응답하지 않았습니다
row-missing = 해당 항목이 없습니다
row-duplicate = 같은 값을 가진 항목이 이미 있습니다
row-referenced = 존재하지 않는 항목을 참조하거나 아직 사용 중입니다
row-stale = 그 사이에 변경되었습니다. 다시 조회하세요

## A field's faults. Each has the field's label as $field

required = { $field }은(는) 필수입니다
required-when = { $condition } 경우 { $field }은(는) 필수입니다
not-allowed = { $field }은(는) 허용되지 않습니다
repeated = { $field }은(는) 한 번만 지정해야 합니다
must-be = { $field }은(는) { $what }이어야 합니다
one-of = { $field }은(는) { $values } 중 하나여야 합니다
minimum = { $field }은(는) { $bound } 이상이어야 합니다
maximum = { $field }은(는) { $bound } 이하여야 합니다
above = { $field }은(는) { $bound }보다 커야 합니다
below = { $field }은(는) { $bound }보다 작아야 합니다
multiple-of = { $field }은(는) { $step }의 배수여야 합니다
too-few = { $field }은(는) { $amount } 이상이어야 합니다
too-many = { $field }은(는) { $amount } 이하여야 합니다
duplicates = { $field }에 중복된 값이 있으면 안 됩니다
pattern = { $field }은(는) { $pattern } 패턴과 일치해야 합니다
pattern-too-slow = { $field }의 패턴 검사에 시간이 너무 오래 걸립니다
format = { $field }은(는) 올바른 { $format } 형식이어야 합니다
date-format = { $field }은(는) { $pattern } 형식의 날짜여야 합니다
blank = { $field }은(는) 비워 둘 수 없습니다
no-matching-form = { $field }이(가) 허용된 형식 중 어느 것과도 일치하지 않습니다
several-matching-forms = { $field }은(는) 허용된 형식 중 하나와만 일치해야 합니다
forbidden-form = { $field }의 형식은 허용되지 않습니다
out-of-range = { $field }이(가) 이 서비스가 지원하는 범위를 벗어났습니다
malformed = { $field }이(가) 올바른 { $expected } 형식이 아닙니다
too-deep = { $field }의 중첩은 { $levels }단계 이하여야 합니다
not-json = { $field }이(가) 올바른 JSON이 아닙니다: { $reason }
wrong-style = { $field }이(가) { $style } 스타일에 맞지 않습니다
not-pairs = { $field }이(가) 올바른 이름과 값의 목록이 아닙니다
unknown-sort = { $field }은(는) { $values } 중 하나여야 하며 뒤에 ,asc 또는 ,desc를 붙일 수 있습니다
unsortable = 이 목록은 { $name }(으)로 정렬할 수 없습니다
broken-cursor = { $field }은(는) 이 목록의 nextCursor여야 합니다
cursor-of-another-sort = { $field }은(는) 다른 정렬 순서에 속합니다
has-nul = { $field }에는 NUL 문자를 넣을 수 없습니다
not-finite = { $field }은(는) 유한한 수여야 합니다
year-out-of-range = { $field }은(는) 1년에서 9999년 사이여야 합니다
search-too-long = { $field } 검색어는 { $count }자 이하여야 합니다
too-many-values = { $field }의 값은 { $count }개 이하여야 합니다
overflow = { $field }이(가) 범위를 벗어나게 됩니다
unstorable = { $field }에 저장할 수 없는 값이 있습니다

## Parts of the messages above

indexed = { $label }{ $indexes }
either = { $first } 또는 { $second }
both = { $first } 경우이면서 { $second }
is-given = { $name }이(가) 지정된
has-value = { $name }이(가) { $value }인
type-null = null
type-boolean = 불리언
type-integer = 정수
type-number = 숫자
type-string = 문자열
type-array = 배열
type-object = 객체
unit-character = { $count }자
unit-item = { $count }개
unit-matching-item = 조건에 맞는 항목 { $count }개
unit-field = 필드 { $count }개
unit-part = 파트 { $count }개
unit-byte = { $count }바이트
unit-checked-value = 검사 대상 값 { $count }개
format-email = 이메일 주소
format-uuid = UUID
format-uri = URI
format-date = 날짜(예: 2026-01-31)
format-date-time = 날짜와 시간(예: 2026-01-31T10:30:00Z)
format-date-time-local = 날짜와 시간(예: 2026-01-31T10:30:00)
format-decimal = 28자리 이하의 소수(예: 19.99)
format-byte = Base64 텍스트

## Labels. A field with none is called by its name in words

field-body = 본문
field-page = 페이지
field-size = 크기
field-offset = 오프셋
field-cursor = 커서
field-sort = 정렬

## Logins, for sestina-identity

login-password-length = 비밀번호는 { $least }자 이상 { $most }자 이하여야 합니다
login-password-guessable = 추측하기 쉬운 비밀번호입니다
login-wrong = 사용자 이름 또는 비밀번호가 올바르지 않습니다
login-throttled = 로그인 실패가 너무 많습니다. { $seconds }초 후에 다시 시도하세요
login-password-bytes = 비밀번호는 { $bytes }바이트 이하여야 합니다
