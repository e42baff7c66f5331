### Indonesian. Model-written, and not checked by a native speaker.

## Errors

invalid-request = Validasi permintaan gagal
body-cut-short = Isi permintaan terpotong
no-credential = Autentikasi diperlukan
invalid-token = Token tidak valid
expired-token = Token sudah kedaluwarsa
rule-not-met = Operasi ini memerlukan { $rule }
scope-missing = Operasi ini memerlukan cakupan { $scope }
no-route = Rute tersebut tidak ada
wrong-method = Rute ini hanya mengizinkan { $methods }
body-too-large = Isi permintaan lebih besar dari { $bytes } byte
body-too-slow = Isi permintaan tidak tiba tepat waktu
body-too-many-values = Isi permintaan memuat lebih dari { $count } nilai, dengan satu objek dihitung 10
overloaded = Layanan sedang sibuk; coba lagi sebentar lagi
rate-limited = Terlalu banyak permintaan; coba lagi dalam { $seconds } detik
handler-too-slow = Permintaan memakan waktu terlalu lama
origin-not-allowed = Halaman dari asal ini tidak boleh memanggil layanan ini
key-reused = Idempotency-Key ini sudah dipakai untuk permintaan lain
answer-not-kept = Permintaan dengan Idempotency-Key ini sudah dijalankan, tetapi jawabannya tidak disimpan
wrong-media-type = Content-Type harus { $types }
compressed-body = Isi permintaan yang dikompresi tidak didukung
unknown-charset = Charset tidak didukung
internal-error = Terjadi kesalahan di pihak kami
not-implemented = Operasi ini belum diimplementasikan
unavailable = Layanan tidak tersedia; coba lagi nanti
not-ready = Belum siap: { $check }
bad-gateway = Layanan yang dibutuhkan memberi jawaban yang tidak dapat digunakan
unsendable = Nilai { $name } tidak dapat dikirim ke layanan yang membutuhkannya
timed-out = Layanan yang dibutuhkan tidak menjawab tepat waktu
row-missing = Data tersebut tidak ada
row-duplicate = Data dengan nilai yang sama sudah ada
row-referenced = Ini merujuk ke data yang tidak ada, atau masih digunakan
row-stale = Data ini sudah berubah; baca ulang datanya

## A field's faults. Each has the field's label as $field

required = { $field } wajib diisi
required-when = { $field } wajib diisi jika { $condition }
not-allowed = { $field } tidak diizinkan
repeated = { $field } hanya boleh diberikan sekali
must-be = { $field } harus berupa { $what }
one-of = { $field } harus salah satu dari { $values }
minimum = { $field } minimal { $bound }
maximum = { $field } maksimal { $bound }
above = { $field } harus lebih besar dari { $bound }
below = { $field } harus lebih kecil dari { $bound }
multiple-of = { $field } harus kelipatan { $step }
too-few = { $field } harus berisi minimal { $amount }
too-many = { $field } harus berisi maksimal { $amount }
duplicates = { $field } tidak boleh berisi duplikat
pattern = { $field } harus sesuai dengan pola { $pattern }
pattern-too-slow = Pencocokan pola { $field } memakan waktu terlalu lama
format = { $field } harus berupa { $format } yang valid
date-format = { $field } harus berupa tanggal dengan format { $pattern }
blank = { $field } tidak boleh kosong
no-matching-form = { $field } tidak cocok dengan bentuk mana pun yang diizinkan
several-matching-forms = { $field } harus cocok dengan tepat satu bentuk yang diizinkan
forbidden-form = { $field } memiliki bentuk yang tidak diizinkan
out-of-range = { $field } berada di luar rentang yang didukung layanan ini
malformed = { $field } bukan { $expected } yang valid
too-deep = { $field } hanya boleh bersarang paling banyak { $levels } tingkat
not-json = { $field } bukan JSON yang valid: { $reason }
wrong-style = { $field } tidak valid dalam gaya { $style }
not-pairs = { $field } bukan daftar nama dan nilai yang valid
unknown-sort = { $field } harus salah satu dari { $values }, boleh diikuti ,asc atau ,desc
unsortable = Daftar ini tidak dapat diurutkan berdasarkan { $name }
broken-cursor = { $field } harus berupa nextCursor dari daftar ini
cursor-of-another-sort = { $field } berasal dari urutan yang lain
has-nul = { $field } tidak boleh berisi karakter NUL
not-finite = { $field } harus berupa bilangan berhingga
year-out-of-range = { $field } harus berada di antara tahun 1 dan 9999
search-too-long = Pencarian { $field } maksimal { $count } karakter
too-many-values = { $field } harus berisi maksimal { $count } nilai
overflow = { $field } akan berada di luar rentang
unstorable = { $field } berisi nilai yang tidak dapat disimpan

## Parts of the messages above

indexed = { $label }{ $indexes }
either = { $first } atau { $second }
both = { $first } dan { $second }
is-given = { $name } diisi
has-value = { $name } bernilai { $value }
type-null = null
type-boolean = boolean
type-integer = bilangan bulat
type-number = angka
type-string = teks
type-array = larik
type-object = objek
unit-character = { $count } karakter
unit-item = { $count } item
unit-matching-item = { $count } item yang cocok
unit-field = { $count } kolom
unit-part = { $count } bagian
unit-byte = { $count } byte
unit-checked-value = { $count } nilai yang diperiksa
format-email = alamat email
format-uuid = UUID
format-uri = URI
format-date = tanggal (misalnya 2026-01-31)
format-date-time = tanggal dan waktu (misalnya 2026-01-31T10:30:00Z)
format-date-time-local = tanggal dan waktu (misalnya 2026-01-31T10:30:00)
format-decimal = desimal maksimal 28 digit (misalnya 19.99)
format-byte = teks Base64

## Labels. A field with none is called by its name in words

field-body = Isi permintaan
field-page = Halaman
field-size = Ukuran
field-offset = Offset
field-cursor = Kursor
field-sort = Urutan

## Logins, for sestina-identity

login-password-length = Kata sandi harus terdiri dari { $least } sampai { $most } karakter
login-password-guessable = Kata sandi ini terlalu mudah ditebak
login-wrong = Nama pengguna atau kata sandi salah
login-throttled = Terlalu banyak kegagalan masuk; coba lagi dalam { $seconds } detik
login-password-bytes = Kata sandi paling banyak terdiri dari { $bytes } bita
