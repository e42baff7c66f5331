"""Uses the Python clients that `sestina sdk` wrote beside this file."""

import os
import sys

import shop_auth
import shop_catalog

origin, password = sys.argv[1], os.environ["ADMIN_PASSWORD"]
auth = shop_auth.AuthApi(shop_auth.ApiClient(shop_auth.Configuration(host=f"{origin}/auth")))
token = auth.login(shop_auth.LoginRequest(username="admin", password=password)).access_token.get_secret_value()
settings = shop_catalog.Configuration(host=f"{origin}/catalog", access_token=token)
brands = shop_catalog.BrandApi(shop_catalog.ApiClient(settings))

names = ["Python a", "Python b", "Python é"]
for name in names:
    assert brands.create_brand(shop_catalog.CreateBrandRequest(name=name)).name == name

page = brands.list_brands(size=2, sort=["createdAt,desc"])
following = brands.list_brands(size=2, cursor=page.next_cursor)
assert [brand.name for brand in page.items + following.items][:3] == names[::-1]

try:
    brands.create_brand(shop_catalog.CreateBrandRequest(name="python A"))
except shop_catalog.ApiException as error:
    assert (error.status, error.data.error) == (400, "BRAND_EXISTS"), error
    print("done")
