### Indonesian. Model-written, and not checked by a native speaker.

## Accounts

ACCOUNT_INACTIVE = Akun ini tidak aktif
ACCOUNT_BLOCKED = Akun ini diblokir
USER_NOT_FOUND = Tidak ada pengguna dengan id ini
USERNAME_EXISTS = Nama pengguna ini sudah dipakai akun lain
EMAIL_EXISTS = Alamat email ini sudah dipakai akun lain
LAST_ADMIN = Tindakan ini tidak akan menyisakan admin yang aktif

## Rights

grant-not-held = Anda tidak dapat memberikan atau mencabut { $name } karena tidak memilikinya
check-of-another-user = Anda hanya boleh memeriksa hak Anda sendiri
ROLE_NOT_FOUND = Peran tersebut tidak ada
ROLE_EXISTS = Nama ini sudah dipakai peran lain
ROLE_IN_USE = Peran bawaan tidak dapat dihapus
ROLE_CYCLE = Peran tidak boleh mencakup dirinya sendiri
ROLE_RESERVED = Tidak ada peran yang boleh mencakup { $name }
PERMISSION_NOT_FOUND = Izin tersebut tidak ada
PERMISSION_EXISTS = Nama ini sudah dipakai izin lain
PERMISSION_IN_USE = Izin bawaan tidak dapat dihapus
ORGANIZATION_NOT_FOUND = Tidak ada organisasi dengan id ini
ORGANIZATION_EXISTS = Nama ini sudah dipakai organisasi lain
organization-has-stock = Organisasi ini masih memiliki stok
ORGANIZATION_IN_USE = Organisasi ini masih memiliki anggota
ENTRY_NOT_FOUND = Tidak ada entri audit dengan id ini

## Catalog

BRAND_NOT_FOUND = Tidak ada merek dengan id ini
BRAND_EXISTS = Nama ini sudah dipakai merek lain
BRAND_IN_USE = Masih ada produk dengan merek ini
CATEGORY_NOT_FOUND = Tidak ada kategori dengan id ini
parent-not-found = Tidak ada kategori dengan id pada parentId
CATEGORY_EXISTS = Nama ini sudah dipakai kategori lain di bawah induk yang sama
CATEGORY_CYCLE = Kategori tidak dapat dipindahkan ke bawah dirinya sendiri
CATEGORY_IN_USE = Masih ada produk atau kategori lain di bawah kategori ini
PRODUCT_NOT_FOUND = Tidak ada produk dengan id ini
PRODUCT_TAKEN_DOWN = Produk ini disembunyikan oleh staf, dan hanya staf yang dapat menerbitkannya
PRODUCT_FULL = Satu produk dapat memiliki paling banyak { $most } SKU
PRODUCT_STALE = Produk sudah berubah sejak versi ini; baca ulang produknya
SKU_NOT_FOUND = Produk ini tidak memiliki SKU dengan id ini
SKU_EXISTS = Kode ini sudah dipakai SKU lain

## Labels of fields

field-username = Nama pengguna
field-email = Email
field-password = Kata sandi
field-currentPassword = Kata sandi saat ini
field-newPassword = Kata sandi baru
field-firstName = Nama depan
field-lastName = Nama belakang
field-refreshToken = Token penyegar
field-name = Nama
field-description = Deskripsi
field-status = Status
field-brandId = Id merek
field-categoryId = Id kategori
field-published = Status terbit
field-code = Kode
field-price = Harga
field-permission = Izin
field-role = Peran
field-from = Waktu mulai
field-to = Waktu akhir
field-organizationId = ID organisasi

## Inventory

ORGANIZATION_REQUIRED = Stok dimiliki oleh organisasi, dan Anda bukan anggota organisasi mana pun
sku-not-known = Inventaris tidak mengenal SKU dengan id ini; SKU baru perlu waktu sebentar untuk tiba
SKU_WITHDRAWN = SKU ini tidak lagi ditawarkan
INSUFFICIENT_STOCK = Stok tidak cukup: tersedia { $available }
ADJUSTMENT_NOT_FOUND = Tidak ada penyesuaian dengan id ini
RESERVATION_NOT_FOUND = Tidak ada reservasi dengan id ini
RESERVATION_CLOSED = Reservasi ini sudah berakhir dengan cara lain
