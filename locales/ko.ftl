### Korean. Model-written, and not checked by a native speaker.

## Accounts

ACCOUNT_INACTIVE = 비활성화된 계정입니다
ACCOUNT_BLOCKED = 차단된 계정입니다
USER_NOT_FOUND = 이 ID의 사용자가 없습니다
USERNAME_EXISTS = 이미 사용 중인 사용자 이름입니다
EMAIL_EXISTS = 이미 사용 중인 이메일 주소입니다
LAST_ADMIN = 활성 관리자가 한 명도 남지 않게 됩니다

## Rights

grant-not-held = 보유하지 않은 { $name }은(는) 부여하거나 회수할 수 없습니다
check-of-another-user = 자신의 권한만 확인할 수 있습니다
ROLE_NOT_FOUND = 해당 역할이 없습니다
ROLE_EXISTS = 같은 이름의 역할이 이미 있습니다
ROLE_IN_USE = 기본 제공 역할은 삭제할 수 없습니다
ROLE_CYCLE = 역할은 자기 자신을 포함할 수 없습니다
ROLE_RESERVED = 어떤 역할도 { $name }을(를) 포함할 수 없습니다
PERMISSION_NOT_FOUND = 해당 권한이 없습니다
PERMISSION_EXISTS = 같은 이름의 권한이 이미 있습니다
PERMISSION_IN_USE = 기본 제공 권한은 삭제할 수 없습니다
ORGANIZATION_NOT_FOUND = 이 ID의 조직이 없습니다
ORGANIZATION_EXISTS = 같은 이름의 조직이 이미 있습니다
organization-has-stock = 이 조직에는 아직 재고가 있습니다
ORGANIZATION_IN_USE = 구성원이 있는 조직입니다
ENTRY_NOT_FOUND = 이 ID의 감사 기록이 없습니다

## Catalog

BRAND_NOT_FOUND = 이 ID의 브랜드가 없습니다
BRAND_EXISTS = 같은 이름의 브랜드가 이미 있습니다
BRAND_IN_USE = 이 브랜드를 사용하는 상품이 있습니다
CATEGORY_NOT_FOUND = 이 ID의 카테고리가 없습니다
parent-not-found = parentId에 해당하는 카테고리가 없습니다
CATEGORY_EXISTS = 같은 상위 카테고리에 같은 이름의 카테고리가 이미 있습니다
CATEGORY_CYCLE = 카테고리를 자신의 하위로 옮길 수 없습니다
CATEGORY_IN_USE = 이 카테고리에 상품이나 하위 카테고리가 있습니다
PRODUCT_NOT_FOUND = 이 ID의 상품이 없습니다
PRODUCT_TAKEN_DOWN = 운영자가 비공개 처리한 상품은 운영자만 공개할 수 있습니다
PRODUCT_FULL = 상품 하나에 SKU는 최대 { $most }개까지 등록할 수 있습니다
PRODUCT_STALE = 이 버전 이후 상품이 변경되었습니다. 다시 조회하세요
SKU_NOT_FOUND = 이 상품에는 해당 ID의 SKU가 없습니다
SKU_EXISTS = 같은 코드의 SKU가 이미 있습니다

## Labels of fields

field-username = 사용자 이름
field-email = 이메일
field-password = 비밀번호
field-currentPassword = 현재 비밀번호
field-newPassword = 새 비밀번호
field-firstName = 이름
field-lastName = 성
field-refreshToken = 리프레시 토큰
field-name = 이름
field-description = 설명
field-status = 상태
field-brandId = 브랜드 ID
field-categoryId = 카테고리 ID
field-published = 공개 여부
field-code = 코드
field-price = 가격
field-permission = 권한
field-role = 역할
field-from = 시작 시각
field-to = 종료 시각
field-organizationId = 조직 ID

## Inventory

ORGANIZATION_REQUIRED = 재고는 조직에 속하는데, 소속된 조직이 없습니다
sku-not-known = 재고 서비스가 모르는 SKU입니다. 새 SKU는 반영되기까지 잠시 걸립니다
SKU_WITHDRAWN = 더 이상 판매하지 않는 SKU입니다
INSUFFICIENT_STOCK = 재고가 부족합니다. 가용 수량: { $available }
ADJUSTMENT_NOT_FOUND = 이 ID의 재고 조정이 없습니다
RESERVATION_NOT_FOUND = 이 ID의 예약이 없습니다
RESERVATION_CLOSED = 이 예약은 이미 다른 방식으로 종료되었습니다
