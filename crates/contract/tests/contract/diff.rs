use serde_json::{Value, json};
use sestina_contract::diff::{Change, compare};
use sestina_contract::{AccessMode, Contract};

use crate::load;

pub fn contract(rest: &str) -> Contract {
    let outcome = load(rest, AccessMode::Standard);
    outcome
        .contract
        .unwrap_or_else(|| panic!("{}", outcome.report))
}

pub fn changes_between(old: &Contract, new: &Contract) -> Vec<Change> {
    compare(old, Some(new), "2030-01-15".parse().unwrap())
}

fn changes(old: &str, new: &str) -> Vec<Change> {
    changes_between(&contract(old), &contract(new))
}

/// The kinds, each with `!` if it fails the check.
fn kinds(old: &str, new: &str) -> String {
    let kind = |change: Change| {
        format!(
            "{}{}",
            change.kind,
            if change.impact.fails() { "!" } else { "" }
        )
    };
    Vec::from_iter(changes(old, new).into_iter().map(kind)).join(" ")
}

/// Each line is `old | new | kinds`, and `old` and `new` take the place of `$$`.
fn assert_cases(frame: &str, cases: &str) {
    let mut wrong = Vec::new();
    for line in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let [old, new, expected] = line.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let found = kinds(&frame.replace("$$", old), &frame.replace("$$", new));
        wrong.extend((found != expected).then(|| format!("{line}\n   found {found}")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const PETS: &str = "
components:
  schemas:
    Cat: {type: object, required: [kind], properties: {kind: {const: cat}, lives: {type: integer}}}
    Dog: {type: object, required: [kind], properties: {kind: {const: dog}}}
    Named: {type: object, properties: {name: {type: string}}}";

fn with_pets(frame: &str) -> String {
    frame.to_owned() + PETS
}

#[test]
fn a_request_may_only_accept_more() {
    let frame = "paths: {/a: {post: {requestBody: {content: {application/json: {schema: $$}}}, responses: {204: {}}}}}";
    assert_cases(
        &with_pets(frame),
        "{type: integer} | {type: number} | request-type-widened
        {type: [string, 'null']} | {type: string} | request-type-narrowed!
        {type: string} | {type: array} | request-type-changed!
        {type: [string, integer]} | {anyOf: [{type: integer}, {type: string}]} |
        {oneOf: [{type: integer}, {type: number}]} | {oneOf: [{type: number}, {type: integer}]} |
        {type: integer, minimum: 1} | {type: integer, exclusiveMinimum: 0} |
        {type: number, minimum: 0} | {type: number, exclusiveMinimum: 0} | request-limit-tightened!
        {type: integer} | {type: integer, format: int64} |
        {type: integer, multipleOf: 4} | {type: integer, multipleOf: 2} | request-limit-loosened
        {type: string, pattern: a} | {type: string, pattern: b} | request-limit-changed!
        {type: string} | {type: string, format: uuid} | request-limit-tightened!
        {type: string} | {type: string, format: password, minLength: 0} |
        {type: string} | {type: string, x-not-blank: true} | request-limit-tightened!
        {enum: [a, b]} | {oneOf: [{const: b}, {const: a}]} |
        {enum: [a, long]} | {type: string, maxLength: 2} | request-values-removed! request-limit-loosened
        {type: string, not: {const: a}} | {type: string, not: {enum: [a, b]}} | request-limit-changed!
        {items: {maxLength: 2}} | {items: {maxLength: 1}} | request-limit-tightened!
        {properties: {a: {}}} | {properties: {a: {}, b: {}}} | request-field-added
        {properties: {a: {}}} | {properties: {a: {}, b: {}}, required: [b]} | request-required-added!
        {properties: {a: {}}} | {properties: {a: {}, b: {readOnly: true}}, required: [b]} |
        {properties: {a: {}, b: {}}} | {properties: {a: {}}} | request-field-removed
        {properties: {a: {}, b: {}}, additionalProperties: false} | {properties: {a: {}}, additionalProperties: false} | request-field-refused!
        {properties: {a: {}, b: {}}} | {properties: {a: {}, b: {x-required-when: {a: 1}}}} | request-limit-tightened!
        {properties: {name: {type: string}, b: {}}} | {allOf: [{$ref: '#/components/schemas/Named'}, {properties: {b: {}}}]} |
        {allOf: [{properties: {a: {}}}, {}]} | {allOf: [{properties: {a: {}}}, {}, {properties: {b: {}}}]} | request-field-added
        {allOf: [{properties: {a: {}}}, {}]} | {allOf: [{properties: {a: {}}}, {}, {properties: {a: {}}}]} | request-field-redeclared!
        {$ref: '#/components/schemas/Cat'} | {oneOf: [{$ref: '#/components/schemas/Dog'}, {$ref: '#/components/schemas/Cat'}]} | request-alternative-added
        {oneOf: [{$ref: '#/components/schemas/Dog'}, {$ref: '#/components/schemas/Cat'}]} | {$ref: '#/components/schemas/Cat'} | request-alternative-removed!
        {type: string} | {oneOf: [{type: string}, {type: string, format: uuid}]} | request-alternatives-overlap! request-alternative-added",
    );
}

#[test]
fn a_response_may_only_promise_more() {
    assert_cases(
        &with_pets("paths: {/a: {get: {responses: {200: {content: {application/json: {schema: $$}}}}}}}"),
        "{type: number} | {type: integer} | response-type-narrowed
        {type: string} | {type: [string, 'null']} | response-type-widened!
        {enum: [a]} | {enum: [a, b]} | response-values-added!
        {properties: {a: {}, b: {}}} | {properties: {a: {}}} | response-field-removed!
        {properties: {a: {}, b: {}}} | {properties: {a: {}, b: {writeOnly: true}}} | response-field-removed!
        {properties: {a: {}}} | {properties: {a: {}, b: {}}, required: [b]} | response-field-added
        {properties: {a: {}}, required: [a]} | {properties: {a: {}}} | response-now-optional!
        {additionalProperties: {type: string}} | {additionalProperties: {type: integer}} | response-type-changed!
        {$ref: '#/components/schemas/Cat'} | {oneOf: [{$ref: '#/components/schemas/Dog'}, {$ref: '#/components/schemas/Cat'}]} | response-alternative-added!",
    );
}

#[test]
fn parameters_bodies_and_statuses_are_compared() {
    assert_cases(
        "paths: {/a: {post: {parameters: [$$], responses: {204: {}}}}}",
        "| {name: q, in: query, required: true, schema: {}} | request-required-added!
        {name: q, in: query, schema: {}} | | request-parameter-removed
        {name: X-A, in: header, schema: {}} | {name: x-a, in: header, schema: {}} |
        {name: q, in: query, schema: {type: integer}} | {name: q, in: query, schema: {type: string}} | request-type-widened
        {name: q, in: query, schema: {type: string}} | {name: q, in: query, explode: false, schema: {type: string}} |
        {name: q, in: query, schema: {type: array}} | {name: q, in: query, explode: false, schema: {type: array}} | request-encoding-changed!
        {name: q, in: query, schema: {default: 1}} | {name: q, in: query, schema: {default: 2}} | request-default-changed",
    );
    assert_cases(
        "paths: {/a: {post: {requestBody: {content: {$$}}, responses: {204: {}}}}}",
        "image/png: {} | image/*: {} | request-media-type-added
        image/*: {} | image/png: {} | request-media-type-removed! request-media-type-added",
    );
    assert_cases(
        "paths: {/a: {get: {responses: {$$}}}}",
        "200: {} | 201: {} | response-success-removed! response-success-added
        200: {}, 404: {} | 200: {}, 409: {} | response-error-removed response-error-added
        200: {}, default: {content: {text/plain: {}}} | 200: {}, 404: {}, default: {content: {text/plain: {}}} | response-media-type-removed!
        200: {headers: {A: {required: true, schema: {}}}} | 200: {} | response-required-removed!",
    );
    let path = |name: &str| {
        let parameter =
            json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}});
        format!(
            "'/a/{{{name}}}': {{get: {{operationId: a, parameters: [{parameter}], responses: {{204: {{}}}}}}}}"
        )
    };
    let id = path("id");
    let key = path("key");
    let me = "/a/me: {get: {responses: {204: {}}}}";
    assert_cases(
        "paths: {$$}",
        &format!(
            "{id} | {key} | request-parameter-renamed\n{id} | {id}, {me} | path-captured operation-added"
        ),
    );
}

/// The verdicts in `pairs/labels.tsv` are model-labelled.
#[test]
fn every_labelled_pair_gets_its_verdict() {
    let labels: Vec<_> = include_str!("../pairs/labels.tsv")
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .collect();
    assert_eq!(labels.len(), 14);
    for (name, label) in labels {
        let [old, new] = ["old", "new"].map(|side| {
            let path = format!("tests/pairs/{name}/{side}.yaml");
            sestina_contract::load(path.as_ref(), AccessMode::Standard)
                .contract
                .unwrap()
        });
        let found = changes_between(&old, &new);
        assert_eq!(
            found.iter().any(|change| change.impact.fails()),
            label == "breaking",
            "{name}: {found:#?}"
        );
        assert_eq!(
            found.is_empty(),
            name == "base-path-moved-into-paths",
            "only that pair means the same"
        );
    }
}

#[test]
fn a_parameter_is_followed_into_and_out_of_an_object() {
    let size = "{name: size, in: query, schema: {type: integer}}";
    let group =
        |rest: &str| format!("{{name: paging, in: query, schema: {{type: object, {rest}}}}}");
    let with_page = group("properties: {page: {}}");
    let with_both = group("properties: {page: {}, size: {type: integer, maximum: 9}}");
    let needs_size = group("required: [size], properties: {page: {}, size: {type: integer}}");
    let deep = "{name: a, in: query, style: deepObject, schema: {properties: {b: {properties: {c: {type: integer}}}}}}";
    assert_cases(
        "paths: {/a: {get: {parameters: [$$], responses: {204: {}}}}}",
        &format!(
            "{with_page}, {size} | {with_both} | request-limit-tightened! request-parameter-renamed
            {with_both} | {with_page}, {size} | request-parameter-renamed request-limit-loosened
            {with_page}, {size} | {needs_size} | request-now-required! request-parameter-renamed
            {{name: 'a[b][c]', in: query, schema: {{type: number}}}} | {deep} | request-type-narrowed! request-parameter-renamed
            | {with_both} | request-parameter-added"
        ),
    );
}

#[test]
fn a_body_that_passes_unchecked_is_compared_by_its_schema() {
    assert_cases(
        "paths: {/a: {get: {responses: {200: {content: {$$}}}}}}",
        "text/csv: {schema: {items: {type: integer}}} | text/csv: {schema: {items: {type: string}}} | response-type-changed!
        application/jsonl: {itemSchema: {properties: {a: {}}}} | application/jsonl: {itemSchema: {type: object}} | response-field-removed!
        text/xml: {schema: {properties: {a: {}}}} | text/xml: {schema: {properties: {a: {xml: {attribute: true}}}}} | response-encoding-changed!
        application/json: {schema: {properties: {a: {}}}} | application/json: {schema: {properties: {a: {xml: {attribute: true}}}}} |
        image/png: {} | image/png: {schema: {type: string, format: binary}} |
        text/plain: {} | text/plain; charset=latin1: {} | response-encoding-changed! response-media-type-added
        application/json; v=1: {} | application/json; v=2: {} | response-media-type-removed! response-media-type-added",
    );
}

#[test]
fn servers_count_by_the_whole_url() {
    assert_cases(
        "servers: [$$]\npaths: {/a: {get: {responses: {204: {}}}}, /b: {get: {responses: {204: {}}}}}",
        "{url: /v1} | {url: /v1/} |
        {url: /v1} | {url: /v2} | base-path-changed!
        {url: /v1} | {url: /v2}, {url: /v1} | server-added
        {url: /v1}, {url: /v2} | {url: /v2}, {url: /v1} |
        {url: /v1}, {url: /v2} | {url: /v1} | base-path-changed!
        {url: 'https://a.example/v1'} | {url: 'https://b.example/v1'} | server-removed server-added
        {url: '/{v}', variables: {v: {default: v1, enum: [v1, v2]}}} | {url: /v1} | base-path-changed!",
    );
    assert_cases(
        "paths: {/a: {get: {$$, responses: {204: {}}}}}",
        "summary: a | servers: [{url: /elsewhere}] | base-path-changed!",
    );
}

#[test]
fn a_webhook_or_a_callback_may_only_promise_more() {
    let post = |rest: &str| format!("hook: {{post: {{{rest}}}}}");
    let sending = |schema: &str| {
        post(&format!(
            "requestBody: {{content: {{application/json: {{schema: {schema}}}}}}}"
        ))
    };
    let with_id = sending("{properties: {id: {}}}");
    let without_id = sending("{type: object}");
    let signed = post("parameters: [{name: Signature, in: header, required: true, schema: {}}]");
    let silent = post("");
    let told = post("responses: {200: {}}");
    let demanding = post("responses: {200: {headers: {Receipt: {required: true, schema: {}}}}}");
    let cases = format!(
        "{with_id} | {without_id} | response-field-removed!
        {without_id} | {with_id} | response-field-added
        {signed} | {silent} | response-required-removed!
        {told} | {demanding} | request-required-added!
        {told} | {silent} | request-success-removed!
        {silent} | | notification-removed!
        | {silent} | notification-added"
    );
    assert_cases("webhooks: {$$}", &cases);
    assert_cases(
        "paths: {/a: {post: {callbacks: {done: {$$}}, responses: {204: {}}}}}",
        &cases,
    );
}

#[test]
fn links_and_login_urls_are_compared() {
    assert_cases(
        "paths: {/a: {get: {operationId: a, responses: {204: {links: {$$}}}}}}",
        "next: {operationId: a} | next: {operationId: a, description: Again} |
        next: {operationId: a} | next: {operationId: b} | response-link-changed
        | next: {operationId: a} | response-link-added",
    );
    assert_cases(
        "paths: {/a: {get: {security: [{login: []}], responses: {204: {}}}}}
components: {securitySchemes: {login: {type: oauth2, flows: {password: {tokenUrl: $$, scopes: {}}}}}}",
        "/token | /oauth/token | login-changed",
    );
}

#[test]
fn access_is_compared_by_who_is_admitted() {
    let frame = "paths: {/a: {get: {$$, responses: {204: {}}}}}
security: [{bearer: []}]
components: {securitySchemes: {bearer: {type: http, scheme: bearer}, key: {type: apiKey, in: header, name: K}}}";
    assert_cases(
        frame,
        "description: Requires ROLE_A or ROLE_B. | description: Lists things. Requires ROLE_B or ROLE_A. |
        description: Requires ROLE_A. | x-access: ROLE_A |
        description: Requires ROLE_A. | description: Lists things. | access-widened!
        description: Requires ROLE_A or ROLE_B. | description: Requires ROLE_A. | access-narrowed!
        description: Requires ROLE_A. | description: Requires ROLE_B. | access-narrowed! access-widened!
        summary: a | security: [] | access-widened!
        summary: a | security: [{bearer: [write]}] | access-narrowed!
        summary: a | security: [{key: []}] | access-narrowed! access-widened!
        x-privileges: {all: ROLE_A} | x-privileges: {all: ROLE_A or ROLE_B} | access-widened!
        operationId: a | operationId: b | operation-renamed",
    );
    let opened = changes(
        &frame.replace("$$", "x-access: ROLE_B or ROLE_A"),
        &frame.replace("$$", "security: []"),
    );
    let message =
        "GET /a: more callers get access (a bearer credential and one of ROLE_A, ROLE_B → anyone)";
    assert_eq!(opened[0].message, message);
}

#[test]
fn an_operation_may_go_after_its_sunset() {
    let with = |more: &str| format!("/a: {{get: {{{more}, responses: {{204: {{}}}}}}}}");
    let ending = |date: &str| with(&format!("deprecated: true, x-sunset: {date}"));
    let past = ending("2030-01-15");
    let future = ending("2030-01-16");
    let live = with("summary: a");
    let undated = with("deprecated: true");
    let cases = format!(
        "{past} | | operation-retired
        {future} | | operation-removed!
        {undated} | | operation-removed!
        {live} | {future} | deprecated sunset-changed
        {future} | {past} | sunset-hastened!
        {undated} | {} | sunset-hastened!",
        ending("2029-01-01")
    );
    assert_cases("paths: {$$}", &cases);
    let report = load(
        &format!("paths: {{{}}}", ending("soon")),
        AccessMode::Standard,
    )
    .report;
    assert!(report.contains("a date such as `2027-06-30`"), "{report}");
}

fn tree(name: &str, fields: Value) -> String {
    let reference = json!({"$ref": format!("#/components/schemas/{name}")});
    let get = json!({"get": {"responses": {"200": {"content": {"application/json": {"schema": reference}}}}}});
    let children = json!({"type": "array", "items": {"oneOf": [reference, {"type": "string"}]}});
    let schema = json!({"type": "object", "properties": {"children": children, "about": {"properties": fields}}});
    format!(
        "paths: {}\ncomponents:\n  schemas:\n    {name}: {schema}",
        json!({"/a": get, "/b": get})
    )
}

#[test]
fn a_change_to_a_shared_recursive_schema_is_one_change_with_a_lasting_id() {
    let old = tree("Tree", json!({"age": {}, "name": {}}));
    let [change] = &changes(&old, &tree("Tree", json!({"name": {}})))[..] else {
        panic!("not one change")
    };
    assert_eq!(
        change.message,
        "`Tree.about.age` in responses: the field was removed"
    );
    assert_eq!(
        (change.span.line(), change.operations.join(", ").as_str()),
        (6, "GET /a, GET /b")
    );
    assert_eq!(change.id, "response-field-removed-42dc2dcc45");
    assert_eq!(
        kinds(&old, &tree("Plant", json!({"name": {}, "age": {}}))),
        "response-schema-renamed"
    );
}
