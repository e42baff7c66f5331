//! Gathers the manual's code blocks into one project, so that no example can go stale.
//!
//! A block's first line is a comment that names its file, as `// src/brands.rs` does. Blocks that
//! name the same file are joined. A Rust block that names none is an error.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use sestina_build::{Builder, Tables};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
/// The text of each of the project's files, by its path.
type Files = BTreeMap<String, String>;

const REPOSITORY: &str = "../..";
/// `scripts/check_tutorial.py` follows this page in a project of its own.
const TUTORIAL: &str = "tutorial.md";
/// The runtime's front page has a contract too.
const FRONT_PAGE: &str = "crates/sestina/src/front_page.md";
const FOLDERS: [&str; 5] = ["src/", "tests/", "openapi/", "migrations/", "locales/"];

struct Block {
    language: String,
    code: String,
}

fn main() -> Result {
    let mut files = Files::new();
    for page in pages()? {
        for block in blocks(&read(&page)?) {
            add(&mut files, &page, block)?;
        }
    }
    for block in blocks(&read(&Path::new(REPOSITORY).join(FRONT_PAGE))?) {
        // Its Rust is a doctest.
        if block.language == "yaml" {
            add(&mut files, Path::new(FRONT_PAGE), block)?;
        }
    }
    declare_modules(&mut files);

    let project = PathBuf::from(env::var("OUT_DIR")?).join("store");
    save(&project, &files)?;
    Builder::new()
        .clients()
        .directory(project.join("openapi"))
        .build();
    Tables::new(project.join("migrations")).build();
    Ok(())
}

fn pages() -> Result<Vec<PathBuf>> {
    let docs = Path::new(REPOSITORY).join("docs");
    println!("cargo::rerun-if-changed={}", docs.display());
    let mut pages = Vec::new();
    for entry in fs::read_dir(docs)? {
        let path = entry?.path();
        if path.extension().is_some_and(|kind| kind == "md") && !path.ends_with(TUTORIAL) {
            pages.push(path);
        }
    }
    pages.sort();
    Ok(pages)
}

fn read(file: &Path) -> Result<String> {
    println!("cargo::rerun-if-changed={}", file.display());
    fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()).into())
}

fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if let Some(language) = line.strip_prefix("```") {
            let code: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            blocks.push(Block {
                language: language.to_owned(),
                code: code.join("\n") + "\n",
            });
        }
    }
    blocks
}

fn add(files: &mut Files, page: &Path, block: Block) -> Result {
    let (first_line, rest) = block.code.split_once('\n').unwrap_or_default();
    let comment = first_line.trim_start_matches(['/', '#', '-', ' ']);

    let path = if let Some(source) = comment.strip_prefix("From ") {
        return require_excerpt(page, source, rest);
    } else if comment == "build.rs" {
        // Several pages have one.
        let name = page.file_stem().unwrap_or_default().display();
        format!("src/build_for_{name}.rs")
    } else if FOLDERS.iter().any(|folder| comment.starts_with(folder)) {
        comment.to_owned()
    } else if block.language.starts_with("rust") {
        let page = page.display();
        return Err(
            format!("{page}: start the block at `{first_line}` with `// src/NAME.rs`").into(),
        );
    } else {
        return Ok(());
    };
    files.entry(path).or_default().push_str(rest);
    Ok(())
}

/// A block may quote a file that is compiled elsewhere.
fn require_excerpt(page: &Path, source: &str, excerpt: &str) -> Result {
    let without_spaces = |text: &str| text.split_whitespace().collect::<String>();
    let whole = read(&Path::new(REPOSITORY).join(source))?;
    if without_spaces(&whole).contains(&without_spaces(excerpt)) {
        return Ok(());
    }
    Err(format!(
        "{}: {source} no longer has this:\n{excerpt}",
        page.display()
    )
    .into())
}

/// Makes each Rust file a module of lib.rs, so that all compile as one test.
fn declare_modules(files: &mut Files) {
    let mut root = files.remove("src/lib.rs").unwrap_or_default();
    for path in files.keys() {
        let Some(stem) = path.strip_suffix(".rs") else {
            continue;
        };
        let name = stem.trim_start_matches("src/").replace('/', "_");
        if !root.contains(&format!("mod {name};")) {
            root += &format!("#[path = \"../{path}\"]\nmod {name};\n");
        }
    }
    files.insert("src/lib.rs".to_owned(), root);
}

/// Cargo watches these files, so writing them anew each time would rerun this script for ever.
fn save(project: &Path, files: &Files) -> Result {
    let stamp = project.join("contents.txt");
    let contents = format!("{files:?}");
    if fs::read_to_string(&stamp).is_ok_and(|saved| saved == contents) {
        return Ok(());
    }

    if project.exists() {
        fs::remove_dir_all(project)?;
    }
    for (path, text) in files {
        let file = project.join(path);
        fs::create_dir_all(file.parent().unwrap_or(project))?;
        fs::write(file, text)?;
    }
    Ok(fs::write(stamp, contents)?)
}
