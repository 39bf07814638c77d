//! Printing Markdown tables, and the forms of their cells.

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n");
    println!("| {} |", columns.join(" | "));
    println!("|{}", "---|".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

/// To about three digits, in the unit that suits it.
pub fn time(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    let decimals = match value {
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{value:.decimals$} {unit}")
}

/// A peer's time, and ours as a share of it.
pub fn against(ours: f64, theirs: f64) -> String {
    let ratio = ours / theirs;
    let decimals = if ratio < 0.1 { 3 } else { 2 };
    format!("{} ({ratio:.decimals$})", time(theirs))
}
