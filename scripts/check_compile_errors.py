#!/usr/bin/env python3
"""Make mistakes with handlers and repositories in a new project, and hold each to a compile error that says what is wrong."""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from support import expect, run, scaffold

TABLES = """
CREATE TABLE invoices (
    id UUID PRIMARY KEY NOT NULL, tenant_id BIGINT NOT NULL, note_id UUID NOT NULL,
    code TEXT NOT NULL, payer TEXT NOT NULL, total BIGINT NOT NULL
);
CREATE VIEW titles AS SELECT title FROM notes;
CREATE TABLE note_tags (note_id UUID NOT NULL, tag TEXT NOT NULL);
"""
IMPORTS = "use crate::api::notes::CreateNoteRequest; use crate::tables::*; use sestina_data::*;"
BILLED = """
#[derive(Projection)] #[projection(from = NoteRow)]
struct Billed { #[count(NoteRow::ID = InvoiceRow::NOTE_ID)] invoices: u64 }
"""
NEEDS_A_TENANT = "`InvoiceRow` belongs to a tenant, and `NoTenant` does not name one of its type"


@dataclass(frozen=True)
class Mistake:
    what: str
    code: str
    message: str


def body(code: str) -> str:
    return f"async fn demo(db: Db) {{ let _ = {code}; }}"


def query(signature: str) -> str:
    return f"#[queries(InvoiceRow)] trait Queries {{ async fn {signature}; }}"


def mapped(code: str) -> str:
    return f"#[derive(sestina::Fields)] struct Title {{ title: String }} fn demo(own: Title, body: CreateNoteRequest) {{ let _ = {code}; }}"


def projected(options: str, field: str) -> str:
    return f"#[derive(Projection)] #[projection(from = NoteRow{options})] struct Tagged {{ {field} }}"


MISTAKES = [
    Mistake("a field that nothing fills", mapped("sestina::convert!(NewNoteRow { ..own })"), "no field `text`"),
    Mistake(
        "a request's field that is dropped",
        mapped("sestina::convert!(Title { ..body as CreateNoteRequest })"),
        "`text`",
    ),
    Mistake(
        "a request's field with no column",
        mapped("changes!(InvoiceRow { ..body as CreateNoteRequest })"),
        "no associated item named `TITLE` found for struct",
    ),
    Mistake(
        "related rows as plain text",
        projected("", "#[many(NoteRow::ID = NoteTagRow::NOTE_ID)] tags: Vec<String>"),
        "of = ",
    ),
    Mistake(
        "a viewer who is not bound",
        projected(
            ", with(tag: String)",
            "#[exists(NoteRow::ID = NoteTagRow::NOTE_ID, filter = NoteTagRow::TAG.eq(tag))] has: bool",
        )
        + body("db.repo::<NoteRow>().all().select::<Tagged>()"),
        "Tagged",
    ),
    Mistake("a missing tenant", body("db.repo::<InvoiceRow>()"), NEEDS_A_TENANT),
    Mistake("a tenant of another type", body("db.tenant(true).repo::<InvoiceRow>()"), "belongs to a tenant"),
    Mistake(
        "a join with no tenant",
        BILLED + body("db.repo::<NoteRow>().all().select::<Billed>()"),
        "`Billed` is not a projection that can be read in the scope `NoTenant`",
    ),
    Mistake(
        "a join from a shared table to a tenant's",
        "const BILL: Join<NoteRow, InvoiceRow> = Join::on(NoteRow::ID, InvoiceRow::NOTE_ID);",
        "the joined table belongs to a tenant",
    ),
    Mistake(
        "an expression of another type",
        body("Changes::new().set_to(InvoiceRow::TOTAL, InvoiceRow::TOTAL + true)"),
        "`bool` is not a value, a column or an expression of type `i64`",
    ),
    Mistake(
        "several first rows as one",
        query("find_top3_by_code(&self, code: &str) -> Result<Option<InvoiceRow>>"),
        "several first rows are a Vec",
    ),
    Mistake("an unknown column", body("NoteRow::TITEL.eq(1)"), "no associated item named `TITEL` found for struct"),
    Mistake("a value of the wrong type", body("NoteRow::TITLE.eq(true)"), "String` can't take a `bool`"),
    Mistake("another table's column", body("db.repo::<NoteRow>().filter(InvoiceRow::TOTAL.eq(1))"), "mismatched types"),
    Mistake("an insert into a view", body("db.repo::<TitleRow>().insert(NewTitleRow {})"), "can't be inserted"),
    Mistake("a change of a view", body("Changes::new().set(TitleRow::TITLE, None)"), "mismatched types"),
    Mistake("an id of a table with no key", body("db.repo::<NoteTagRow>().by_id(1)"), "mismatched types"),
    Mistake("setting the tenant", body("Changes::new().set(InvoiceRow::TENANT_ID, 2)"), "mismatched types"),
    Mistake(
        "setting a column to a search value",
        body('Changes::new().set(NoteRow::TITLE, optional(Some("")))'),
        "can't be set to a `Optional<&str>`",
    ),
    Mistake(
        "a store's error with nowhere to go",
        '#[derive(sestina::ErrorCode)] enum E { #[code(400, "TAKEN", store = Unique)] Taken }',
        "add a variant for the other kinds",
    ),
    Mistake(
        "a soft delete with no column for it",
        body("db.repo::<NoteRow>().all().soft_delete()"),
        "NoteRow` has no column for soft delete",
    ),
    Mistake(
        "a badly named derived query",
        query("get_code(&self, code: &str) -> Result<u64>"),
        "`get_code` is not a derived query: its name must start with one of fetch_by_, find_by_, count_by_",
    ),
    Mistake(
        "an unknown column in a derived query",
        query("count_by_cod(&self, cod: &str) -> Result<u64>"),
        "no associated item named `COD` found for struct",
    ),
    Mistake(
        "a missing argument",
        query("count_by_code_and_payer(&self, code: &str) -> Result<u64>"),
        "`count_by_code_and_payer` takes these arguments: (code, payer)",
    ),
    Mistake(
        "swapped arguments",
        query("count_by_code_and_payer(&self, payer: &str, code: &str) -> Result<u64>"),
        "`payer` stands where the method's name asks for `code`",
    ),
    Mistake(
        "an argument of the wrong type",
        query("count_by_total(&self, total: &str) -> Result<u64>"),
        "a column of type `i64` can't take a `&str`",
    ),
    Mistake(
        "an entity with no key",
        '#[derive(Entity)] #[entity(table = "a")] struct A { name: String }',
        "an entity needs a key",
    ),
    Mistake(
        "a version that is no number",
        '#[derive(Entity)] #[entity(table = "a")] struct A { #[column(key)] id: i64, #[column(version)] v: String }',
        "a version is an integer",
    ),
]


FIND = "let row = self.db.repo::<NoteRow>().fetch_by_id(id).await?;"
HANDLER_MISTAKES = [
    ("a wrong argument", "get_note(&self, id: Uuid)", "get_note(&self, id: String)", ["expected `Uuid`"]),
    ("a missing caller", "_caller: Caller, ", "", ["has 2 parameters", "has 3"]),
    ("a wrong result", "Uuid) -> Result<NoteData>", "Uuid) -> Result<NoteRow>", ["NoteData"]),
    ("a handler that is not async", "async fn get_note", "fn get_note", ["async"]),
    (
        "a lock that is held across an await",
        FIND,
        f"let seen = std::sync::Mutex::new(0); let _guard = seen.lock(); {FIND}",
        ["cannot be sent between threads", "`_guard`"],
    ),
    (
        "state that is not Send",
        "pub db: Db,",
        "pub db: Db, pub count: std::rc::Rc<u8>,",
        ["`Sync` is not implemented for `Rc<u8>`"],
    ),
    ("an error with no meaning in HTTP", FIND, f'"1".parse::<u8>()?; {FIND}', ["couldn't convert the error"]),
]


def errors(project: Path) -> list[str]:
    output = run("cargo", "check", "--lib", "--message-format=json", cwd=project, must_pass=False).stdout
    messages = [json.loads(line).get("message") for line in output.splitlines() if line.startswith("{")]
    return [message["rendered"] for message in messages if message and message["level"] == "error"]


def headline(error: str) -> str:
    """The error's first line without module paths, which rustc shortens as it sees fit."""
    return re.sub(r"\b(?:[a-z_]+::)+", "", error.splitlines()[0])


def check_handlers(project: Path) -> None:
    """The first error must be short, point into the user's file, and name no internal type."""
    handlers = project / "src/note.rs"
    original = handlers.read_text()
    for what, right, wrong, words in HANDLER_MISTAKES:
        handlers.write_text(original.replace(right, wrong, 1))
        first = next(iter(errors(project)), "")
        is_plain = "src/note.rs" in first and len(first.splitlines()) < 30 and "__private" not in first
        expect(is_plain and all(word in first for word in words), f"{what} is explained", first)
        if "--show" in sys.argv:
            print(first)
    handlers.write_text(original)


def main() -> None:
    with scaffold("my-notes") as project:
        (project / "migrations/sqlite/0002_invoices.sql").write_text(TABLES)
        library = project / "src/lib.rs"
        original = library.read_text()

        def errors_of(code: str) -> list[str]:
            library.write_text(f"{original}\n#[allow(unused)] mod mistake {{ {IMPORTS}\n{code} }}")
            return errors(project)

        right = errors_of(
            BILLED + body("db.tenant(1_i64).repo::<NoteRow>().all().select::<Billed>().fetch_all().await")
        )
        expect(not right, "with a tenant, the join compiles", right)
        for mistake in MISTAKES:
            found = errors_of(mistake.code)
            if "--show" in sys.argv:
                print(*found[:1])
            expect(bool(found) and mistake.message in headline(found[0]), f"{mistake.what} is named", found)

        library.write_text(original)
        check_handlers(project)

        (project / "migrations/sqlite/0003_rename.sql").write_text("ALTER TABLE notes RENAME COLUMN title TO heading;")
        found = errors_of("")
        expect(any("no associated item named `TITLE`" in error for error in found), "so is a renamed column", found)


if __name__ == "__main__":
    main()
