//! The keywords that the expander knows.

use super::CONTINUATION;
use crate::scheme::datum::{Origin, Parsed, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Quote,
    Quasiquote,
    Lambda,
    CaseLambda,
    If,
    Set,
    Begin,
    Let,
    LetStar,
    Letrec,
    Do,
    Cond,
    Case,
    And,
    Or,
    Define,
    DefineValues,
    DefineRecordType,
    DefineSyntax,
    LetSyntax,
    LetrecSyntax,
    SyntaxRules,
    SyntaxError,
    Include,
    IncludeFolded,
    CondExpand,
    Import,
    DefineLibrary,
    OtherMacros,
    DefineR6rsRecord,
    Features,
    Tag,
    IfMentioned,
    Continuation,
}

use Keyword as K;

/// Each keyword's name, and how its form is written. The names in `%` are for the library.
pub const KEYWORDS: &[(&str, Keyword, &str)] = &[
    ("quote", K::Quote, "(quote datum)"),
    ("quasiquote", K::Quasiquote, "(quasiquote template)"),
    ("lambda", K::Lambda, "(lambda (name ...) body ...)"),
    ("λ", K::Lambda, ""),
    ("case-lambda", K::CaseLambda, "(case-lambda ((name ...) body ...) ...)"),
    ("if", K::If, "(if test consequent alternative)"),
    ("set!", K::Set, "(set! name value)"),
    ("begin", K::Begin, "(begin form ...)"),
    ("let", K::Let, "(let ((name value) ...) body ...)"),
    ("let*", K::LetStar, "(let* ((name value) ...) body ...)"),
    ("letrec", K::Letrec, "(letrec ((name value) ...) body ...)"),
    ("letrec*", K::Letrec, ""),
    ("do", K::Do, "(do ((name start step) ...) (test result ...) command ...)"),
    ("cond", K::Cond, "(cond (test result ...) ... (else result ...))"),
    ("case", K::Case, "(case key ((datum ...) result ...) ... (else result ...))"),
    ("and", K::And, "(and test ...)"),
    ("or", K::Or, "(or test ...)"),
    ("define", K::Define, "(define name value)` or `(define (name parameter ...) body ...)"),
    ("define-values", K::DefineValues, "(define-values (name ...) value)"),
    (
        "define-record-type",
        K::DefineRecordType,
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)",
    ),
    ("define-syntax", K::DefineSyntax, "(define-syntax name (syntax-rules ...))"),
    ("let-syntax", K::LetSyntax, "(let-syntax ((name (syntax-rules ...)) ...) body ...)"),
    ("letrec-syntax", K::LetrecSyntax, "(letrec-syntax ((name (syntax-rules ...)) ...) body ...)"),
    ("syntax-rules", K::SyntaxRules, "(syntax-rules (literal ...) (pattern template) ...)"),
    ("syntax-error", K::SyntaxError, "(syntax-error \"message\" datum ...)"),
    ("include", K::Include, "(include \"path\" ...)"),
    ("import", K::Import, "(import (library name) ...)"),
    ("define-library", K::DefineLibrary, "(define-library (name ...) declaration ...)"),
    ("define-macro", K::OtherMacros, ""),
    ("defmacro", K::OtherMacros, ""),
    ("syntax-case", K::OtherMacros, ""),
    ("cond-expand", K::CondExpand, "(cond-expand (requirement form ...) ... (else form ...))"),
    ("include-ci", K::IncludeFolded, "(include-ci \"path\" ...)"),
    ("%%define-record-type", K::DefineR6rsRecord, "(define-record-type name (fields field ...))"),
    ("%features", K::Features, "(%features)"),
    (CONTINUATION, K::Continuation, "(%continuation procedure)"),
    ("%tag", K::Tag, "(%tag name)"),
    ("%if-mentioned", K::IfMentioned, "(%if-mentioned (name ...) consequent alternative)"),
];

impl Keyword {
    pub fn misused<T>(self, at: Origin) -> Parsed<T> {
        let usage = KEYWORDS.iter().find(|(_, keyword, _)| *keyword == self).map_or("", |(.., usage)| usage);
        refuse(at, format!("expected `{usage}`"))
    }
}
