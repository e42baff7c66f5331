"""What the two services of tests/interop/market are asked."""

from dataclasses import dataclass, field

from support.shop_client import Json

FORM: Json = {"name": "Quill", "sku": "QU-1", "price": 250, "categoryId": 1}

PRODUCTS: list[Json] = [
    {"name": "Fountain pen", "sku": "PE-1", "price": 4000, "categoryId": 1, "weight": 18.5, "condition": "NEW"},
    {"name": "Ballpoint pen", "sku": "PE-2", "price": 150, "categoryId": 1, "releasedOn": "2024-02-29"},
    {"name": "Pencil", "sku": "PE-3", "price": 150, "categoryId": 1, "active": False, "condition": "USED"},
    {"name": "Blue ink", "sku": "IN-1", "price": 900, "categoryId": 2, "deliveredAt": "2025-03-30T02:30:15"},
    {"name": "Ink, 100% black", "sku": "IN-2", "price": 950, "categoryId": 2, "weight": 0.1, "note": 'it\'s "deep"'},
    {"name": "Encre s\u00e9pia", "sku": "IN-3", "price": 1200, "categoryId": 2, "note": "\U0001f58b"},
    {"name": "Notebook", "sku": "PA-1", "price": 100000, "categoryId": 3, "weight": 300, "releasedOn": "1999-12-31"},
]


@dataclass(frozen=True)
class Request:
    method: str
    # `{id}` stands for a product that is made for this request alone.
    path: str
    body: object = None
    # A key of the script's tokens.
    caller: str = "admin"
    headers: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Difference:
    # As docs/spring.md says it.
    what: str
    request: Request
    spring_status: int
    sestina_status: int


def listing(query: str) -> Request:
    return Request("GET", f"/products?{query}", caller="nobody")


def adding(**changes: object) -> Request:
    return Request("POST", "/products", FORM | changes)


def adding_without(*names: str) -> Request:
    return Request("POST", "/products", {name: value for name, value in FORM.items() if name not in names})


def replacing(query: str, **changes: object) -> Request:
    return Request("PUT", f"/products/{{id}}?{query}", FORM | changes)


def in_german(request: Request) -> Request:
    return Request(request.method, request.path, request.body, headers={"Accept-Language": "de-AT, en;q=0.5"})


VALID = [
    listing(""),
    listing("size=3"),
    listing("size=3&page=1"),
    listing("size=3&page=2"),
    listing("size=3&page=9"),
    listing("size=7"),
    listing("sort=price"),
    listing("sort=price,desc"),
    listing("sort=price,asc&sort=sku,desc"),
    listing("sort=weight,desc&size=4"),
    listing("sort=releasedOn"),
    listing("sort=category.name,desc&sort=price&size=4&page=1"),
    listing("q=pen"),
    listing("q=INK&sort=sku,desc"),
    listing("q=100%25"),
    listing("q=_"),
    listing("q=s%C3%A9pia"),
    listing("q=nothing"),
    listing("active=false"),
    listing("maxPrice=900&active=true"),
    listing("categoryIds=1&categoryIds=3"),
    listing("condition=USED"),
    Request("GET", "/categories", caller="nobody"),
    Request("GET", "/categories?size=2&page=1", caller="nobody"),
    Request("GET", "/categories?page=5", caller="nobody"),
    Request("GET", "/categories/totals", caller="clerk"),
    Request("GET", "/products/{id}", caller="clerk"),
    adding(),
    adding(active=False, weight=1.25, note="", condition="USED"),
    adding(releasedOn="2026-01-31", deliveredAt="2026-01-31T23:59:59"),
    adding(deliveredAt="2026-01-31T10:00:00.123456"),
    adding(name="\ub9cc\ub144\ud544 <b>", price=100000),
    adding(name="x" * 40, price=1, note="y" * 30),
    replacing("version=0", name="Reed", categoryId=2, note="moved"),
    Request("DELETE", "/products/{id}"),
]

SLOPPY = [
    listing("active=1"),
    listing("active=0"),
    listing("active=True"),
    listing("active=off"),
    listing("active=YES"),
    listing("active="),
    listing("maxPrice="),
    listing("maxPrice=%2B900"),
    listing("maxPrice=0900"),
    listing("condition="),
    listing("q="),
    listing("q=%20"),
    listing("q=ballpoint+pen"),
    listing("categoryIds=1,3"),
    listing("categoryIds=2,%203"),
    listing("categoryIds="),
    listing("page=&size="),
    listing("size=5000"),
    listing("sort="),
    listing("sort=price,DESC"),
    listing("sort=price,sku,desc"),
    listing("unknown=1"),
    adding(active=None, weight=None, note=None, condition=None, releasedOn=None, deliveredAt=None),
    adding(price="250", categoryId="2"),
    adding(weight="1.5"),
    adding(active="false"),
    adding(active="True"),
    adding(active=0),
    adding(weight="", active="", releasedOn="", deliveredAt=""),
    adding(price=250.0),
    adding(name=1234, note=True),
    adding(deliveredAt="2026-01-31T10:00"),
    adding(colour="red", id=77, version=9),
    Request("POST", "/products", FORM, headers={"Content-Type": "application/json;charset=UTF-8"}),
    replacing("version=0", price="300", note=None),
]

WRONG = [
    listing("active=maybe"),
    listing("maxPrice=abc"),
    listing("maxPrice=1.5"),
    listing("maxPrice=-1"),
    listing("categoryIds=1,x"),
    listing("condition=BROKEN"),
    listing("sort=colour"),
    listing(f"q={'x' * 21}"),
    listing(f"q={'x' * 21}&maxPrice=-5"),
    Request("GET", "/products/abc"),
    Request("GET", "/products/1234567"),
    Request("DELETE", "/products/1234567"),
    Request("PUT", "/products/1234567?version=0", FORM),
    Request("GET", "/nowhere"),
    Request("PATCH", "/products/1", FORM),
    Request("GET", "/products/1", caller="nobody"),
    Request("GET", "/products/1", caller="expired"),
    Request("GET", "/products/1", caller="forger"),
    Request("GET", "/categories/totals", caller="nobody"),
    Request("POST", "/products", FORM, caller="nobody"),
    Request("POST", "/products", FORM, caller="clerk"),
    Request("POST", "/products", {}, caller="clerk"),
    Request("DELETE", "/products/{id}", caller="clerk"),
    Request("POST", "/products"),
    Request("POST", "/products", b'{"name": '),
    Request("POST", "/products", [FORM]),
    Request("POST", "/products", b"name=Quill", headers={"Content-Type": "text/plain"}),
    adding_without("name"),
    adding_without("name", "sku", "price", "categoryId"),
    adding(name=None),
    adding(price=None),
    adding(price=""),
    adding(name="Q"),
    adding(name="x" * 41),
    adding(sku="qu-1"),
    adding(price=0),
    adding(price="0"),
    adding(price=100001),
    adding(note="y" * 31),
    adding(name="", sku="", price=-1),
    adding(price="cheap"),
    adding(name={"first": "Quill"}),
    adding(active="perhaps"),
    adding(condition="new"),
    adding(releasedOn="2026-02-30"),
    adding(releasedOn="31/01/2026"),
    adding(deliveredAt="2026-01-31T25:00:00"),
    adding(deliveredAt="2026-01-31T10:00:00+02:00"),
    adding(categoryId=4321),
    adding(sku="PE-1"),
    replacing("version=7", name="Reed"),
    replacing("version=x"),
    replacing(""),
    replacing("version=0", sku="PE-2"),
    in_german(adding(name="Q", price=100001)),
    in_german(Request("GET", "/products/1234567")),
    in_german(adding(sku="PE-1")),
]

DIFFERENCES = [
    Difference("A fraction of a second that ends in zeros", adding(deliveredAt="2026-01-31T10:00:00.5"), 201, 201),
    Difference("A fraction for an integer", adding(price=250.9), 201, 400),
    Difference("An integer that is too large for its format", adding(price=2**31), 400, 422),
    Difference("A fraction for text", adding(note=1.50), 201, 400),
    Difference("A page or a size that is negative or no number", listing("page=-1"), 200, 422),
    Difference("A page or a size that is negative or no number", listing("size=many"), 200, 400),
    Difference("A sort by a field that is not listed as sortable", listing("sort=note"), 200, 400),
    Difference("A single parameter that is given twice", listing("maxPrice=900&maxPrice=100"), 200, 400),
    Difference("A bad token, where the contract reads none", Request("GET", "/products", caller="forger"), 401, 200),
    Difference("No token, at a path that is not there", Request("GET", "/nowhere", caller="nobody"), 401, 404),
]
