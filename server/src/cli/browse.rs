//! `dlog show` and `dlog find`, as text.

use std::io::{self, Write};

use dlog_reasoner::{Entity, Found};

fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

pub fn entity(out: &mut impl Write, entity: &Entity) -> io::Result<()> {
    let label = entity.labels.get(&entity.name).map_or(String::new(), |label| format!("{label}  "));
    writeln!(out, "{}", printable(format!("{label}<{}>  {}", entity.name, entity.kinds.join(", ")).trim_end()))?;
    for section in &entity.sections {
        writeln!(out, "{}:", section.title)?;
        for entry in &section.entries {
            writeln!(out, "  {}{}", printable(&entry.text), if entry.stated { "" } else { "  [inferred]" })?;
        }
        if section.truncated {
            writeln!(out, "  and more than the limit")?;
        }
    }
    Ok(())
}

pub fn found(out: &mut impl Write, found: &[Found]) -> io::Result<()> {
    for Found { name, kind, label, .. } in found {
        let label = label.as_ref().map_or(String::new(), |label| format!("{label}  "));
        writeln!(out, "{}", printable(&format!("{kind:10}  {label}<{name}>")))?;
    }
    writeln!(out, "({})", super::counted(found.len() as u64, "name"))
}
