//! Reads the [`Declaration`]s of a header that cbindgen wrote. It relies on that layout, and panics on any
//! line that it does not know, so that nothing is passed over.

pub(crate) enum Declaration {
    Constant {
        name: String,
        value: String,
    },
    /// Each field is its line, such as `uint64_t XCDE_Reserved[8];`.
    Struct {
        name: String,
        fields: Vec<String>,
    },
    Typedef {
        name: String,
        text: String,
    },
    Function {
        name: String,
        text: String,
    },
}

pub(crate) fn read(header: &str) -> Vec<Declaration> {
    let code = without_comments(header);
    let mut lines = code.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut declarations = Vec::new();
    while let Some(line) = lines.next() {
        let words: Vec<&str> = line.split(' ').collect();
        match words[..] {
            ["#define", name, value] => {
                declarations.push(Declaration::Constant { name: name.into(), value: value.into() });
            }
            ["struct", name, "{"] => {
                let fields = lines.by_ref().take_while(|&line| line != "};").map(String::from).collect();
                declarations.push(Declaration::Struct { name: name.into(), fields });
            }
            ["typedef", ..] => {
                let text = statement(line, &mut lines);
                declarations.push(Declaration::Typedef { name: typedef_name(&text).into(), text });
            }
            ["int", ..] => {
                let text = statement(line, &mut lines);
                let name = last_name(text.split_once('(').unwrap().0).into();
                declarations.push(Declaration::Function { name, text });
            }
            // An opaque struct, which its typedef stands for.
            ["struct", _] => {}
            // The include guard, and the frame for C++.
            ["#define", _]
            | ["#include" | "#ifdef" | "#ifndef", _]
            | ["#endif" | "}"]
            | ["extern", _, "{"] => {}
            _ => panic!("an unknown kind of line: {line}"),
        }
    }
    declarations
}

pub(crate) fn field_name(field: &str) -> &str {
    last_name(field.split(['[', ';']).next().unwrap())
}

/// The name comes last, except in a pointer to a function: `typedef int (*NAME)(…);`.
fn typedef_name(typedef: &str) -> &str {
    last_name(typedef.split([')', ';']).next().unwrap())
}

fn last_name(text: &str) -> &str {
    text.rsplit([' ', '*']).next().unwrap()
}

/// A line, and those after it up to the semicolon.
fn statement<'a>(first_line: &str, lines: &mut impl Iterator<Item = &'a str>) -> String {
    let mut text = String::from(first_line);
    while !text.ends_with(';') {
        text.push(' ');
        text += lines.next().unwrap();
    }
    text
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some((before, comment_and_rest)) = text.split_once("/*") {
        code += before;
        text = comment_and_rest.split_once("*/").unwrap().1;
    }
    code + text
}
