use moomux_wire::{LiteralError, MAX_NESTING, Value};
use proptest::prelude::*;

fn parsed(text: &str) -> Value {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn each_servers_forms_are_read_and_printed_alike() {
    for literal in [
        "-2",
        "9223372036854775807",
        "2.0",
        "0.125",
        "1e+20",
        "-1.5e-07",
        "#-1",
        r#""a\"b\\c""#,
        "E_PERM",
        "{{}}",
        r#"[2 -> {#3}, "k" -> []]"#,
        "true",
        "[[class = #112, owner = #2]]",
        "*anonymous*",
        ">>Unknown value<<",
        "'name",
        "#00A1B2-0123456789",
        "None",
        r#"b"aGk=""#,
        r#"<#5, .colour = "r>ed", {1, 2}>"#,
        "<#5>",
        r#"E_INVARG("why, (oh")"#,
        "{x, ?y} => f(x, y) + 1",
        r#"fn (x) for k, v in (x) "endfn"; endfor endfn"#,
    ] {
        let list = parsed(&format!("{{{literal}, 7}}"));
        assert_eq!(list.as_list().unwrap(), [parsed(literal), Value::Int(7)]);
        assert_eq!(parsed(literal).to_string(), literal);
    }
}

#[test]
fn values_have_their_types() {
    let row = [Value::Obj("#444".into()), Value::Str("Mr.E".into()), Value::Float(1e20)];
    assert_eq!(parsed(r#" {#444,"Mr.E" , 1e20}} } "#), Value::List(row.into()));
    assert_eq!(parsed("[1->false]"), Value::Map(vec![(Value::Int(1), Value::Bool(false))]));
    assert_eq!(parsed(r#""\n\t\x41\u00e9 \\n \xé""#).as_str(), Some("\n\tAé \\n xé"));
}

#[test]
fn what_is_no_literal_is_refused() {
    for text in
        ["", "{1", "{1,}", "{1 2}", "\"a", "\"a\\", "#", "#x", "1 x", "1e999", "nan", "[1]", "fn"]
    {
        assert!(text.parse::<Value>().is_err(), "{text}");
    }
}

#[test]
fn nesting_is_limited() {
    let deepest = parsed(&("{".repeat(MAX_NESTING) + &"}".repeat(MAX_NESTING)));
    assert_eq!(parsed(&deepest.to_string()), deepest);
    for open in ["{", "[", "<"] {
        assert_eq!(open.repeat(MAX_NESTING + 1).parse::<Value>(), Err(LiteralError::TooDeep));
    }
}

fn value() -> impl Strategy<Value = Value> {
    use prop::collection::vec;
    let leaf = prop_oneof![
        any::<i64>().prop_map(Value::Int),
        (prop::num::f64::NORMAL | prop::num::f64::ZERO).prop_map(Value::Float),
        r#"(["\\\r\n{}=>]|.){0,8}"#.prop_map(Value::Str),
        any::<i32>().prop_map(|id| Value::Obj(format!("#{id}"))),
        any::<bool>().prop_map(Value::Bool),
    ];
    leaf.prop_recursive(4, 32, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::List),
            vec((inner.clone(), inner), 0..3).prop_map(Value::Map),
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_printed_value_is_one_line_that_reads_back(value in value()) {
        let printed = value.to_string();
        prop_assert!(!printed.contains(['\r', '\n']));
        prop_assert_eq!(parsed(&printed), value);
    }
}
