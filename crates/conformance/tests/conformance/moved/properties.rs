//! Java's `.properties` catalogs, as teams have them.

use sestina::{Error, Message, Messages};

fn text(catalog: impl AsRef<[u8]>, count: f64) -> String {
    let message = Message::new("a.key")
        .with("name", "Ann")
        .with("count", count);
    Messages::new()
        .add_properties("en", catalog)
        .explain(&Error::bad_request("CODE", message))
}

#[test]
fn each_way_to_write_an_entry_is_read() {
    for (catalog, expected) in [
        ("a.key=plain", "plain"),
        (
            "\u{feff}# note\r\n! note \\\r\n  a.key : one \\\r\n     two\r\n",
            "one two",
        ),
        ("a.key\tby a blank\rother=1", "by a blank"),
        ("a.key=first\na.key=second", "second"),
        (r"a\.key=\uD55C \ud83d\ude42 a\=b\\", r"한 🙂 a=b\"),
        ("a.key=Größe", "Größe"),
        ("a.key=ends \\", "ends "),
    ] {
        assert_eq!(text(catalog, 1.0), expected, "{catalog:?}");
    }
    assert_eq!(text(b"a.key=Gr\xf6\xdfe", 1.0), "Größe");
}

#[test]
fn arguments_are_filled_in_by_number_or_by_name() {
    let choice = "{1,choice,0#none|1#one|1<{1} for {0}}";
    for (format, count, expected) in [
        ("{1} for {0}", 3.0, "3 for Ann"),
        (
            "{name} has {count} and {other}",
            3.0,
            "Ann has 3 and {other}",
        ),
        ("''{0}'' isn't '{1}'", 3.0, "'Ann' isn't {1}"),
        ("it's '' {name}", 3.0, "it's '' Ann"),
        ("{1,number,#}", 1234.0, "1234"),
        ("{1,number,0.0#}", 2.0, "2.0"),
        ("{1,number,#.##}", 2.126, "2.13"),
        ("a { b", 0.0, "a { b"),
        (choice, 0.0, "none"),
        (choice, 1.0, "one"),
        (choice, 2.0, "2 for Ann"),
    ] {
        assert_eq!(text(format!("a.key={format}"), count), expected, "{format}");
    }
}

#[test]
fn a_later_catalog_wins_whatever_its_syntax() {
    let error = Error::bad_request("CODE", Message::new("a.key"));
    let java = |messages: Messages| messages.add_properties("en", "a.key=Java");
    let fluent = |messages: Messages| messages.add("en", "a.key = Fluent");
    assert_eq!(fluent(java(Messages::new())).explain(&error), "Fluent");
    assert_eq!(java(fluent(Messages::new())).explain(&error), "Java");
}

#[test]
fn mistakes_and_gaps_are_named() {
    let gaps = |catalog: &str| {
        Messages::new()
            .add_properties("en", catalog)
            .gaps([Message::new("a.key")])
    };
    assert_eq!(gaps("a.key=fine"), [""; 0]);
    assert_eq!(gaps("b.key=x"), ["en lacks a.key"]);
    assert_eq!(
        gaps("a.key={0}"),
        ["en has a.key with an argument that it is not given"]
    );
    assert_eq!(
        gaps("\na.key=C:\\users"),
        ["the `en` catalog, line 2: a `\\u` must have the four hex digits of a character"]
    );
    assert_eq!(
        gaps("a.key={0,choice,x}"),
        ["the `en` catalog, line 1: a choice must be like `0#none|1#one|1<many`"]
    );
}
