### The shop's errors.

## Accounts

ACCOUNT_INACTIVE = This account is not active
ACCOUNT_BLOCKED = This account is blocked
USER_NOT_FOUND = No user has this id
USERNAME_EXISTS = Another account has this username
EMAIL_EXISTS = Another account has this email address
LAST_ADMIN = This would leave no active admin

## Rights

grant-not-held = You can't give or take away { $name }, which you don't hold
check-of-another-user = You may check only your own rights
ROLE_NOT_FOUND = There is no such role
ROLE_EXISTS = Another role has this name
ROLE_IN_USE = A built-in role can't be deleted
ROLE_CYCLE = A role can't include itself
ROLE_RESERVED = No role can include { $name }
PERMISSION_NOT_FOUND = There is no such permission
PERMISSION_EXISTS = Another permission has this name
PERMISSION_IN_USE = A built-in permission can't be deleted
ORGANIZATION_NOT_FOUND = No organization has this id
ORGANIZATION_EXISTS = Another organization has this name
organization-has-stock = This organization still has stock
ORGANIZATION_IN_USE = This organization has members
ENTRY_NOT_FOUND = No audit entry has this id

## Catalog

BRAND_NOT_FOUND = No brand has this id
BRAND_EXISTS = Another brand has this name
BRAND_IN_USE = Products have this brand
CATEGORY_NOT_FOUND = No category has this id
parent-not-found = No category has the id given as parentId
CATEGORY_EXISTS = Another category under the same parent has this name
CATEGORY_CYCLE = A category can't be moved under itself
CATEGORY_IN_USE = Products or other categories are under this one
PRODUCT_NOT_FOUND = No product has this id
PRODUCT_TAKEN_DOWN = Staff have unpublished this product, and only they can publish it
PRODUCT_FULL = A product can have at most { $most } SKUs
PRODUCT_STALE = The product has changed since this version; read it again
SKU_NOT_FOUND = This product has no SKU with this id
SKU_EXISTS = Another SKU has this code

## Inventory

ORGANIZATION_REQUIRED = Stock belongs to an organization, and you are in none
sku-not-known = Inventory knows no SKU with this id; a new one takes a moment to arrive
SKU_WITHDRAWN = This SKU is no longer on offer
INSUFFICIENT_STOCK = Not enough stock: { $available } available
ADJUSTMENT_NOT_FOUND = No adjustment has this id
RESERVATION_NOT_FOUND = No reservation has this id
RESERVATION_CLOSED = This reservation has already ended the other way
