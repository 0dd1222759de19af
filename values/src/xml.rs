//! The values of `rdf:XMLLiteral`: XML content in its exclusive canonical form, with comments.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::{Datatype, text};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// A namespace is written again on each element that uses it, so a short text could become a huge one.
const MAX_GROWTH: usize = 64 << 20;

/// `None` if `content` could not stand between two tags of a well-formed document that declares no namespace.
pub(crate) fn canonical(content: &str) -> Option<String> {
    if !content.chars().all(is_xml_character) {
        return None;
    }
    // The tags keep the reader from dropping a leading U+FEFF as a byte order mark.
    let document = format!("<_>{}</_>", content.replace("\r\n", "\n").replace('\r', "\n"));
    let mut reader = Reader::from_str(&document);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_comments = true;
    reader.read_event().ok()?;
    let mut form = CanonicalForm::default();
    while form.text.len() <= content.len() + MAX_GROWTH {
        match reader.read_event().ok()? {
            Event::Start(tag) => form.open(&tag)?,
            Event::End(_) if form.open.is_empty() => {
                return matches!(reader.read_event(), Ok(Event::Eof)).then_some(form.text);
            }
            Event::End(_) => form.close()?,
            Event::Text(data) if !data.contains("]]>") => form.add_data(&data),
            Event::CData(data) => form.add_data(&data),
            Event::GeneralRef(reference) => form.add_data(&resolve(&reference)?),
            Event::Comment(comment) => form.text.extend(["<!--", &comment, "-->"]),
            Event::PI(instruction) => form.add_instruction(instruction.target(), instruction.content())?,
            _ => return None,
        }
    }
    None
}

/// XML 1.0, production 2.
fn is_xml_character(character: char) -> bool {
    text::is_space(character) || character >= ' ' && !matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

fn resolve(reference: &BytesRef<'_>) -> Option<String> {
    match reference.resolve_char_ref().ok()? {
        Some(character) => is_xml_character(character).then(|| character.to_string()),
        None => resolve_xml_entity(reference).map(str::to_owned),
    }
}

/// The prefix of a qualified name, which is empty if it has none. `None` if it is no such name.
fn prefix_of(name: &str) -> Option<&str> {
    let is_part = |part| text::fits(part, Datatype::NcName);
    match name.split_once(':') {
        Some((prefix, local)) => (is_part(prefix) && is_part(local)).then_some(prefix),
        None => is_part(name).then_some(""),
    }
}

/// Whether white space follows each value but the last, which the reader does not check.
fn are_apart(mut attributes: &str) -> bool {
    while let Some(start) = attributes.find(['"', '\'']) {
        let (quote, rest) = attributes[start..].split_at(1);
        attributes = rest.split_once(quote).map_or("", |(_value, after)| after);
        if !attributes.is_empty() && !attributes.starts_with(text::is_space) {
            return false;
        }
    }
    true
}

/// The values of a tag's attributes, by their qualified names.
fn attributes_of(tag: &BytesStart<'_>) -> Option<BTreeMap<String, String>> {
    if !are_apart(tag.attributes_raw()) {
        return None;
    }
    let mut found = BTreeMap::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.ok().filter(|attribute| !attribute.value.contains('<'))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned();
        if !value.chars().all(is_xml_character) || found.insert(attribute.key.0.to_owned(), value).is_some() {
            return None;
        }
    }
    Some(found)
}

/// The namespaces of each prefix, with the innermost last.
#[derive(Default)]
struct Scopes(HashMap<String, Vec<String>>);

impl Scopes {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match self.0.get(prefix).and_then(|namespaces| namespaces.last()) {
            Some(namespace) => Some(namespace),
            None if prefix == "xml" => Some(XML_NAMESPACE),
            None => prefix.is_empty().then_some(""),
        }
    }

    fn bind(&mut self, prefix: &str, namespace: &str) {
        self.0.entry(prefix.to_owned()).or_default().push(namespace.to_owned());
    }

    fn unbind(&mut self, prefixes: Vec<String>) {
        for prefix in prefixes {
            self.0.entry(prefix).or_default().pop();
        }
    }
}

/// An element that is not closed yet, with the prefixes that it binds in the input and in the output.
struct Element {
    name: String,
    declared: Vec<String>,
    written: Vec<String>,
}

#[derive(Default)]
struct CanonicalForm {
    text: String,
    open: Vec<Element>,
    declared: Scopes,
    written: Scopes,
}

impl CanonicalForm {
    fn open(&mut self, tag: &BytesStart<'_>) -> Option<()> {
        let mut element = Element { name: tag.name().0.to_owned(), declared: Vec::new(), written: Vec::new() };
        let attributes = attributes_of(tag)?;
        let mut ordinary = Vec::new();
        for (name, value) in &attributes {
            if name != "xmlns" && prefix_of(name)? != "xmlns" {
                ordinary.push(name);
                continue;
            }
            let prefix = name.strip_prefix("xmlns:").unwrap_or_default();
            let is_reserved = prefix == "xmlns" || (prefix == "xml") != (value == XML_NAMESPACE);
            if is_reserved || value.is_empty() && !prefix.is_empty() {
                return None;
            }
            self.declared.bind(prefix, value);
            element.declared.push(prefix.to_owned());
        }

        let mut used = BTreeSet::from([prefix_of(tag.name().0)?]);
        let mut by_namespace = BTreeMap::new();
        for name in ordinary {
            let (mut namespace, mut local) = ("", name.as_str());
            if let Some((prefix, rest)) = name.split_once(':') {
                (namespace, local) = (self.declared.namespace(prefix)?, rest);
                used.insert(prefix);
            }
            if by_namespace.insert((namespace, local), name).is_some() {
                return None;
            }
        }

        self.text.extend(["<", &element.name]);
        for prefix in used {
            let namespace = self.declared.namespace(prefix)?;
            if self.written.namespace(prefix) != Some(namespace) {
                let name = if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
                add_attribute(&mut self.text, &name, namespace);
                self.written.bind(prefix, namespace);
                element.written.push(prefix.to_owned());
            }
        }
        for name in by_namespace.into_values() {
            add_attribute(&mut self.text, name, &attributes[name]);
        }
        self.text.push('>');
        self.open.push(element);
        Some(())
    }

    fn close(&mut self) -> Option<()> {
        let element = self.open.pop()?;
        self.text.extend(["</", &element.name, ">"]);
        self.declared.unbind(element.declared);
        self.written.unbind(element.written);
        Some(())
    }

    fn add_data(&mut self, data: &str) {
        add_escaped(&mut self.text, data, "&<>\r");
    }

    fn add_instruction(&mut self, target: &str, content: &str) -> Option<()> {
        if !text::fits(target, Datatype::NcName) || target.eq_ignore_ascii_case("xml") {
            return None;
        }
        let content = content.trim_start_matches(text::is_space);
        self.text.extend(["<?", target, if content.is_empty() { "" } else { " " }, content, "?>"]);
        Some(())
    }
}

fn add_attribute(text: &mut String, name: &str, value: &str) {
    text.extend([" ", name, "=\""]);
    add_escaped(text, value, "&<\"\t\n\r");
    text.push('"');
}

fn add_escaped(text: &mut String, data: &str, special: &str) {
    for character in data.chars() {
        match character {
            _ if !special.contains(character) => text.push(character),
            '&' => text.push_str("&amp;"),
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '"' => text.push_str("&quot;"),
            _ => text.push_str(&format!("&#x{:X};", u32::from(character))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::canonical;

    #[test]
    fn content_has_one_form() {
        for (content, form) in [
            ("", ""),
            ("\u{FEFF} a\r\n", "\u{FEFF} a\n"),
            ("<br \n></br>\n<img \nsrc='v' alt\n=\"V\" />", "<br></br>\n<img alt=\"V\" src=\"v\"></img>"),
            ("&#65;&#x3c;&quot;><![CDATA[&]]>&#13;", "A&lt;\"&gt;&amp;&#xD;"),
            ("<a b='\"\n&#10;&apos;'/>", "<a b=\"&quot; &#xA;'\"></a>"),
            ("<!-- c --><?p   q ?><?p ?>", "<!-- c --><?p q ?><?p?>"),
            ("<a xmlns:p='u' xmlns:q='v'><p:b/></a>", "<a><p:b xmlns:p=\"u\"></p:b></a>"),
            ("<a xmlns='u'><b xmlns='u'/><c xmlns=''/></a>", "<a xmlns=\"u\"><b></b><c xmlns=\"\"></c></a>"),
            ("<a xml:lang='en' z='1'/>", "<a z=\"1\" xml:lang=\"en\"></a>"),
        ] {
            assert_eq!(canonical(content).as_deref(), Some(form));
            assert_eq!(canonical(form).as_deref(), Some(form));
        }
    }

    #[test]
    fn ill_formed_content_has_none() {
        let tags = ["<a>", "</a>", "<a></b>", "</_><_>", "<_>", "<1/>", "<p:a/>", "<", "<!DOCTYPE a>", "<!-- -- -->"];
        let attributes = ["<a b/>", "<a b=c/>", "<a b='' b=''/>", "<a b=''c=''/>", "<a b='<'/>", "<a b='&c;'/>"];
        let data = ["a & b", "&nbsp;", "&#0;", "&#1;", "\u{1}", "]]>", "<?xml version='1.0'?>", "<![cdata[a]]>"];
        for content in tags.into_iter().chain(attributes).chain(data) {
            assert_eq!(canonical(content), None, "{content}");
        }
    }
}
