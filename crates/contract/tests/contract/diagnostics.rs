//! The whole text of what a user sees.

use sestina_contract::AccessMode::Standard;

fn errors(rest: &str) -> String {
    let outcome = crate::load(rest, Standard);
    assert!(outcome.contract.is_none(), "{}", outcome.report);
    outcome.report
}

#[test]
fn access_mistakes_point_at_the_words() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    description: Requires ROLE_ADMIN.
    x-access: ROLE_ADMIN
    get:
      description: |
        Größe 🙂 first.
        Requires ROLE_ADMIN unless the caller owns it.
      responses: &done {204: {description: Done}}
    put: {description: "Requires ROLE_A, ROLE_B.", responses: *done}
    post: {description: Requires ROLE_A or ROLE_B and a:b:c., responses: *done}
    patch: {description: Requires ADMIN., responses: *done}
    delete: {description: Only ROLE_CLERK may. Requires ROLE_A. Requires ROLE_B., responses: *done}
"#
    ));
}

#[test]
fn structural_mistakes_are_all_reported_in_one_pass() {
    insta::assert_snapshot!(errors(
        r##"paths:
  no-slash: {}
  /a/{id}:
    get:
      operationId: same
      parameters:
        - {name: id, in: path, style: form}
        - {name: q, in: querystring}
        - $ref: "#/components/parameters/Missing"
      responses:
        ok: {description: Done}
        200: {description: Done, content: {json: {}}}
  /a/{key}:
    get:
      operationId: same
      operationId: same
      parameters: [{name: key, in: path}]
      responses: {204: {$ref: "https://example.com/responses.yaml#/Done"}}
components:
  schemas:
    Pet:
      type: objct
      properties:
        name: {minLength: -1, pattern: "(a", maxlength: 3}
        born: {x-date-format: YYYY-MM-dd, x-validte: past}
        owner: {$ref: "#/components/schemas/Pets"}
        toy: {$ref: toy.yaml}
        tag: {$ref: #/components/schemas/Pet
          }
"##
    ));
}

#[test]
fn schemas_that_cannot_be_enforced_are_refused() {
    insta::assert_snapshot!(errors(
        r##"components:
  schemas:
    Loop: {allOf: [{$ref: "#/components/schemas/Loop"}, {type: object}]}
    Ping: {$ref: "#/components/schemas/Pong"}
    Pong: {$ref: "#/components/schemas/Ping"}
"##
    ));
    insta::assert_snapshot!(errors(
        r##"components:
  schemas:
    Order:
      properties:
        tax: {x-required-when: {knd: BUSINESS}}
      unevaluatedProperties: {writeOnly: true}
"##
    ));
}

#[test]
fn common_slips_are_warnings_that_say_what_happens() {
    let outcome = crate::load(
        r#"paths:
  /a/{id}:
    post:
      parameters: [{name: limit, in: query, schema: {type: integer, default: ten}}]
      requestBody:
        content:
          application/xml: {schema: {type: object}}
          application/json: {schema: {type: string, required: true, nullable: true, enum: [a, 1]}}
"#,
        Standard,
    );
    assert!(outcome.contract.is_some());
    insta::assert_snapshot!(outcome.report);
}

#[test]
fn files_that_are_not_contracts_say_what_to_do() {
    let bomb: String = (1..10)
        .map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9)))
        .collect();
    let reports = [
        &b"swagger: '2.0'"[..],
        b"openapi: 4.0.0",
        b"title: Notes",
        b"",
        b"openapi: 3.1.0\ninfo:\n  title: a: b",
        b"openapi: 3.1.0\ninfo: {title: caf\xE9}",
        b"openapi: 3.1.0\ninfo: !include info.yaml",
        b"openapi: 3.1.0\n---\nopenapi: 3.1.0",
        format!("a0: &a0 text\n{bomb}").as_bytes(),
        format!("a:\n{}", " [\n".repeat(1000)).as_bytes(),
        &vec![b' '; 33 << 20],
    ]
    .map(|bytes| crate::load_files(&[("api.yaml", bytes)], Standard).report);
    insta::assert_snapshot!(reports.concat());
}

#[test]
fn a_paged_operation_must_have_the_shape_of_a_page() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    get:
      x-paged: true
      parameters:
        - {name: page, in: query, schema: {type: integer}}
        - {name: size, in: query, schema: {type: integer, default: 10}}
        - {name: cursor, in: query, required: true, schema: {type: string}}
        - {name: sort, in: query, x-sortable: [name], schema: {type: string, default: "age,desc"}}
      responses:
        200:
          description: Done
          content: {application/json: {schema: {properties: {items: {items: {type: string}}, total: {type: integer}}}}}
    put: {x-paged: true, responses: {204: {description: Done}}}
"#
    ));
}

#[test]
fn a_map_of_names_is_held_to_its_operation() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    get:
      x-paged:
        parameters: {size: rows, offset: begin, number: rows}
        fields: {items: hits, totalCount: meta.found, sum: took}
        headers: {items: X-Items}
      parameters:
        - {name: rows, in: query, schema: {type: integer}}
        - {name: skip, in: query, schema: {type: integer}}
        - {name: order, in: query, x-sortable: [name]}
      responses:
        200:
          description: Done
          content:
            application/json:
              schema:
                required: [shards, next]
                properties:
                  hits: {type: array, items: {type: string}}
                  shards: {type: integer}
                  next: {type: string}
                  took: {type: integer}
                  facets: {type: string}
"#
    ));
}

#[test]
fn a_field_holds_one_thing_and_the_items_have_one_field() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    get:
      x-paged:
        fields: {items: [hits, rows], size: size, itemCount: [size]}
      parameters:
        - {name: page, in: query, schema: {type: integer}}
        - {name: size, in: query, schema: {type: integer}}
      responses:
        200:
          description: Done
          content:
            application/json:
              schema:
                properties:
                  hits: {type: array, items: {type: string}}
                  rows: {type: array, items: {type: string}}
                  size: {type: integer}
"#
    ));
}

#[test]
fn an_error_body_that_cannot_be_filled_is_an_error() {
    insta::assert_snapshot!(errors(
        r#"paths: {}
components:
  schemas:
    Failure:
      x-error-body: {fields: {message: text}, codes: {NOT_FOUND: missing}}
      required: [severity]
      properties:
        code: {type: integer}
        text: {type: boolean}
        severity: {type: string}
"#
    ));
}

#[test]
fn a_key_or_a_value_that_an_extensions_map_does_not_take_is_an_error() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    get:
      x-paged: {maxSize: 0, firstpage: 0, fields: {page: [], offset: [[skip]]}}
      responses: {204: {description: Done}}
components:
  schemas:
    Failure: {x-error-body: {status: 204}, x-messages: {minLenght: Too short}}
"#
    ));
}

#[test]
fn a_privilege_or_a_sort_that_would_not_be_read_is_an_error() {
    insta::assert_snapshot!(errors(
        r#"paths:
  /a:
    get:
      x-privileges: {see_all: ROLE_ADMIN}
      parameters: [{name: sort, in: query, x-sortable: [name]}]
      responses: &done {204: {description: Done}}
    put:
      x-access: authenticated
      x-privileges: {see_all: public, see more: ROLE_ADMIN}
      responses: *done
"#
    ));
}

#[test]
fn a_misspelt_path_parameter_or_tag_is_told_its_right_name() {
    let paths = "paths:
  /a/{id}:
    parameters: [{name: taskId, in: path, required: true, schema: {type: string}}]
    get: {tags: [Tasks], responses: &done {204: {description: Done}}}
  /a:
    get: {tags: [Task], responses: *done}
    put: {tags: [Task], responses: *done}
";
    let report = crate::load(paths, Standard).report;
    assert!(
        report.contains("help: rename the parameter `taskId` to `id`"),
        "{report}"
    );
    assert!(
        report.contains("the tag `Tasks`") && report.contains("help: did you mean `Task`?"),
        "{report}"
    );
    assert!(
        !crate::load(&paths.replace("Tasks", "Note"), Standard)
            .report
            .contains("the tag")
    );
}

#[test]
fn warnings_of_one_kind_are_shown_three_times_and_then_counted() {
    let path = |number| {
        format!("  /a{number}/{{id}}: {{get: {{responses: {{204: {{description: Done}}}}}}}}\n")
    };
    let report = crate::load(
        &format!("paths:\n{}", (0..40).map(path).collect::<String>()),
        Standard,
    )
    .report;
    assert_eq!(report.matches("warning:").count(), 3, "{report}");
    assert!(
        report.contains("note: 37 more like this, from api.yaml:7"),
        "{report}"
    );
}

#[test]
fn a_login_that_is_only_said_to_be_optional_is_a_warning() {
    let report = |description: &str, security: &str| {
        let operation = format!(
            "{{description: '{description}', {security} responses: {{204: {{description: Done}}}}}}"
        );
        let schemes = "components: {securitySchemes: {Token: {type: apiKey, in: header, name: Authorization}}}";
        crate::load(
            &format!("paths:\n  /a: {{get: {operation}}}\n{schemes}\n"),
            Standard,
        )
        .report
    };
    for said in [
        "Lists them. Auth is optional",
        "Authentication optional.",
        "Takes an optional bearer token",
    ] {
        assert!(
            report(said, "").contains("write `security: [{}, {Token: []}]`"),
            "{said}"
        );
        assert_eq!(report(said, "security: [{}, {Token: []}],"), "");
    }
    for said in [
        "Gives a token. Optional fields are left out",
        "The author is optional",
        "Takes an optional page token",
    ] {
        assert_eq!(report(said, ""), "");
    }
}

#[test]
fn a_code_that_an_error_body_cannot_hold_and_a_default_before_the_first_page_are_told() {
    let report = errors(
        r#"paths:
  /a:
    get:
      x-paged: {firstPage: 1}
      parameters:
        - {name: page, in: query, schema: {type: integer, default: 0}}
        - {name: size, in: query, schema: {type: integer}}
      responses: {200: {description: Done, content: {application/json: {schema: {type: array, items: {type: string}}}}}}
components:
  schemas:
    Failure:
      x-error-body: {codes: {VALIDATION_ERROR: BAD, UNAUTHORIZED: WHO, FORBIDDEN: WHO}}
      properties: {code: {type: string, enum: [BAD, WHO, NOT_FOUND]}}
"#,
    );
    assert!(
        report.contains("must have no `default` before the first page"),
        "{report}"
    );
    assert!(
        report.contains("lacks codes that are sent: INTERNAL_SERVER_ERROR\n"),
        "{report}"
    );
}
