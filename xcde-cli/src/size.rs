//! Amounts of memory, as flags take them.

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
const GIB: usize = 1 << 30;

/// Reads a size such as `64M` or `2 GiB`. Under a mebibyte is refused, which catches a forgotten unit.
pub(crate) fn parse(text: &str) -> Result<usize, &'static str> {
    match bytes(text) {
        Some(bytes) if bytes >= MIB => Ok(bytes),
        _ => Err("give a size of at least 1M, such as 64M or 2G"),
    }
}

fn bytes(text: &str) -> Option<usize> {
    let digits_end = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let (digits, unit) = text.split_at(digits_end);
    let number: usize = digits.parse().ok()?;
    if unit.is_empty() {
        return Some(number);
    }
    // `M`, `MB` and `MiB` are all the same.
    let factor = match unit.trim().to_ascii_uppercase().trim_end_matches(['I', 'B']) {
        "K" => KIB,
        "M" => MIB,
        "G" => GIB,
        _ => return None,
    };
    number.checked_mul(factor)
}
