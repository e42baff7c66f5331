-- Each sort that a list offers has an index, also behind each of its filters.
CREATE INDEX organizations_by_created_at ON organizations (created_at, id);
CREATE INDEX roles_by_created_at ON roles (created_at, id);
CREATE INDEX permissions_by_created_at ON permissions (created_at, id);

CREATE INDEX users_by_created_at ON users (created_at, id);
CREATE INDEX users_by_status_and_name ON users (status, username_key);
CREATE INDEX users_by_status_and_created_at ON users (status, created_at, id);
DROP INDEX users_by_organization;
CREATE INDEX users_by_organization_and_name ON users (organization_id, username_key);
CREATE INDEX users_by_organization_and_created_at ON users (organization_id, created_at, id);

CREATE INDEX brands_by_created_at ON brands (created_at, id);
CREATE INDEX brands_by_updated_at ON brands (updated_at, id);
CREATE INDEX categories_by_name ON categories (name_key, id);
CREATE INDEX categories_by_created_at ON categories (created_at, id);
CREATE INDEX categories_by_updated_at ON categories (updated_at, id);

DROP INDEX products_by_brand;
CREATE INDEX products_by_brand_and_name ON products (live_brand_id, name_key, id);
CREATE INDEX products_by_brand_and_created_at ON products (live_brand_id, created_at, id);
CREATE INDEX products_by_brand_and_updated_at ON products (live_brand_id, updated_at, id);
DROP INDEX products_by_category;
CREATE INDEX products_by_category_and_name ON products (live_category_id, name_key, id);
CREATE INDEX products_by_category_and_created_at ON products (live_category_id, created_at, id);
CREATE INDEX products_by_category_and_updated_at ON products (live_category_id, updated_at, id);

DROP INDEX skus_by_product;
CREATE INDEX skus_by_product_and_code ON skus (product_id, code_key, id);

DROP INDEX adjustments_by_sku;
CREATE INDEX adjustments_by_sku_and_time ON adjustments (organization_id, sku_id, created_at, id);
DROP INDEX reservations_by_sku;
CREATE INDEX reservations_by_sku_and_time ON reservations (organization_id, sku_id, created_at, id);
CREATE INDEX reservations_by_status_and_time ON reservations (organization_id, status, created_at, id);
