# RealWorld's words. Each follows the name of what it is about.
blank = can't be blank
required = can't be blank
no-credential = is missing
login-wrong = invalid
