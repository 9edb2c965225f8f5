//! Answers written out as text, JSON, SARIF, DOT, HTML and LaTeX.

pub(crate) mod dot;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod page;
pub(crate) mod sarif;
pub(crate) mod text;
