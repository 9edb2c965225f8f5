//! JSON that is written as it is made, since a report may hold millions of values.

use std::io::{self, Write};

pub struct Json<'a> {
    out: &'a mut dyn Write,
    /// Whether the next item of the current object or array needs a comma.
    follows: bool,
}

impl<'a> Json<'a> {
    /// Writes one object, on a line of its own.
    pub fn document(out: &'a mut dyn Write, fields: impl FnOnce(&mut Json) -> io::Result<()>) -> io::Result<()> {
        let mut json = Json { out, follows: false };
        json.object(fields)?;
        writeln!(json.out)
    }

    fn item(&mut self) -> io::Result<()> {
        self.out.write_all(if std::mem::replace(&mut self.follows, true) { b"," } else { b"" })
    }

    fn nested(&mut self, [open, close]: [u8; 2], inside: impl FnOnce(&mut Json) -> io::Result<()>) -> io::Result<()> {
        self.item()?;
        self.out.write_all(&[open])?;
        self.follows = false;
        inside(self)?;
        self.follows = true;
        self.out.write_all(&[close])
    }

    pub fn object(&mut self, fields: impl FnOnce(&mut Json) -> io::Result<()>) -> io::Result<()> {
        self.nested(*b"{}", fields)
    }

    pub fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut item: impl FnMut(&mut Json, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.nested(*b"[]", |json| items.into_iter().try_for_each(|each| item(json, each)))
    }

    /// Starts a field; its value comes next.
    pub fn key(&mut self, key: &str) -> io::Result<&mut Self> {
        self.text(key)?;
        self.follows = false;
        self.out.write_all(b":")?;
        Ok(self)
    }

    pub fn text(&mut self, text: &str) -> io::Result<()> {
        self.item()?;
        Ok(serde_json::to_writer(&mut *self.out, text)?)
    }

    pub fn scalar(&mut self, value: impl Into<serde_json::Value>) -> io::Result<()> {
        self.item()?;
        write!(self.out, "{}", value.into())
    }
}
