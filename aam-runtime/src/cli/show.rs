//! `aam show`.

use super::arguments::{ShowFormat, ShowOptions};
use super::{Done, Status};
use crate::report::TableReport;
use crate::table::Table;
use std::io::Write;

pub(crate) fn show(table: &'static Table, options: &ShowOptions, out: &mut dyn Write) -> Done {
    let report = TableReport { table, stage: options.stage };
    match options.format {
        ShowFormat::Text => report.text(out)?,
        ShowFormat::Latex => report.latex(out)?,
        ShowFormat::Json => report.json(out)?,
    }
    Ok(Status::Done)
}
