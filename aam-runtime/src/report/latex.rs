//! A table typeset like the paper's figures, as a whole document for `pdflatex`.

use super::table::{ShownStage, groups, heading, notes, precedence, sorts};
use crate::table::{Declaration, Piece, Rule, RuleKind, Table};

use std::io::{self, Write};

/// A table with longer rules than this gets a wide page.
const PORTRAIT_LETTERS: usize = 46;

const PREAMBLE: &str = r"\usepackage{amsmath,amssymb,array,longtable}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash\hangindent=1em}p{#1\linewidth}}
\newcommand{\form}[1]{\text{\ttfamily #1}}
\newcommand{\con}[1]{\text{\bfseries #1}}
\newcommand{\name}[1]{\text{\itshape #1}}
\newcommand{\word}[1]{\text{#1}}
\renewcommand{\arraystretch}{1.3}
\setlength{\parindent}{0pt}
\setlength{\LTleft}{0pt}
\binoppenalty=300 \relpenalty=100
\begin{document}";

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

fn greek(letter: char) -> Option<String> {
    let small = letter.to_lowercase().next()?;
    let name = GREEK.get((small as usize).checked_sub('α' as usize)?)?;
    let latin = "ABΓΔEZHΘIKΛMNΞOΠP ΣTΥΦXΨΩ".chars().nth(small as usize - 'α' as usize)?;
    Some(match letter == small {
        true if name.is_empty() => "o".to_owned(),
        true => format!("\\{name} "),
        // TeX has no names for the capitals that look Latin.
        false if latin.is_ascii() => format!("\\mathrm{{{latin}}}"),
        false => format!("\\{}{} ", name[..1].to_uppercase(), &name[1..]),
    })
}

/// Any text, for text mode. A letter that the standard fonts lack is shown by its code.
fn text(text: &str) -> String {
    let letter = |letter: char| match letter {
        '#' | '$' | '%' | '&' => format!("\\{letter}"),
        '_' => r"\textunderscore{}".to_owned(),
        '\\' | '{' | '}' | '^' | '~' | '<' | '>' | '|' | '"' | '`' => format!("\\texttt{{\\char{}}}", letter as u32),
        '-' | '!' | '?' | '[' | ']' | '*' => format!("{{{letter}}}"),
        '⊔' => r"\ensuremath{\sqcup}".to_owned(),
        ' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' => letter.to_string(),
        'À'..='ÿ' if !"ÐðÞþ".contains(letter) => letter.to_string(),
        _ => greek(letter).map_or_else(
            || format!("\\texttt{{\\char60 U+{:04X}\\char62}}", letter as u32),
            |math| format!("\\ensuremath{{{math}}}"),
        ),
    };
    text.chars().map(letter).collect()
}

/// Prose in which backquotes mark code.
fn prose(sentence: &str) -> String {
    let piece = |(index, piece)| if index % 2 == 1 { format!("\\texttt{{{}}}", text(piece)) } else { text(piece) };
    sentence.split('`').enumerate().map(piece).collect()
}

/// `ρ1` has a subscript, as has `ρ_body`, and `ρʼ` a prime.
fn metavariable(name: &str) -> String {
    let bare = name.trim_end_matches('ʼ');
    let (stem, index) = match bare.split_once('_') {
        Some((stem, index)) if stem.chars().count() == 1 => (stem, index),
        _ => bare.split_at(bare.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()),
    };
    let mut letters = stem.chars();
    let math = match (letters.next(), letters.next()) {
        (Some(letter), None) if letter.is_ascii_alphabetic() => Some(letter.to_string()),
        (Some(letter), None) => greek(letter),
        _ => None,
    };
    let stem = math.unwrap_or_else(|| format!("\\name{{{}}}", text(stem)));
    let index = if index.is_empty() { String::new() } else { format!("_{{\\word{{{}}}}}", text(index)) };
    stem + &index + &"'".repeat(name[bare.len()..].chars().count())
}

/// Typewriter text that may break at a space, or inside a path.
fn verbatim(code: &str) -> String {
    let word = |word: &str| {
        let parts = word.split_inclusive("::").map(|part| format!("\\form{{{}}}", text(part)));
        parts.collect::<Vec<_>>().join(r"\allowbreak ")
    };
    code.split([' ', '\n']).map(word).collect::<Vec<_>>().join(r"\allowbreak\ ")
}

fn piece(&(piece, written): &(Piece, &str)) -> String {
    let styled = |style: &str| format!("\\{style}{{{}}}", text(written));
    let command = match piece {
        Piece::Metavariable => return metavariable(written),
        Piece::Constructor => return styled("con"),
        Piece::Name => return styled("name"),
        Piece::Keyword => return styled("form"),
        Piece::Word => return styled("word"),
        Piece::Verbatim => return verbatim(written),
        Piece::Detail => "",
        Piece::Number | Piece::Open | Piece::Close | Piece::Dot | Piece::Is => written,
        Piece::Gap => r"\allowbreak\ ",
        Piece::Comma => r",\allowbreak ",
        Piece::Dots | Piece::Others => r"\ldots ",
        Piece::Wildcard => r"\_",
        Piece::OpenState => r"\langle ",
        Piece::CloseState => r"\rangle ",
        Piece::OpenSet => r"\{",
        Piece::CloseSet => r"\}",
        Piece::OpenText => r"{[}\!{[}",
        Piece::CloseText => r"{]}\!{]}",
        Piece::Empty => r"\emptyset ",
        Piece::HasSort | Piece::Member => r"\in ",
        Piece::Produces => r"\mathrel{::=}",
        Piece::Adds => r"\mathrel{{+}{=}}",
        Piece::Or => r"\mid ",
        Piece::Assigns => r"\mathrel{:=}",
        Piece::Rewrites => r"\Longrightarrow ",
        Piece::MapsTo => r"\mapsto ",
        Piece::To => r"\to ",
        Piece::Equal => "=",
        Piece::Unequal => r"\neq ",
        Piece::Join => r"\sqcup ",
        Piece::Union => r"\cup ",
        Piece::Difference => r"\setminus ",
        Piece::Intersection => r"\cap ",
        Piece::At => r"\mathbin{@}",
        Piece::Not => r"\lnot ",
        Piece::Contents => r"{\ast}",
        Piece::AddressOf => r"\&",
    };
    command.to_owned()
}

fn math(pieces: &[(Piece, &str)]) -> String {
    let math: String = pieces.iter().map(piece).collect();
    if math.is_empty() { math } else { format!("${math}$") }
}

/// A sort's metavariable, name and definition go in columns.
fn declaration(declaration: &Declaration) -> String {
    let pieces = { declaration.pieces }.of(declaration.text);
    let Some(colon) = pieces.iter().position(|(piece, _)| *piece == Piece::HasSort) else {
        return format!("\\multicolumn{{5}}{{L{{0.95}}}}{{{}}} \\\\", math(&pieces));
    };
    let (name, rest) = pieces.split_at(colon);
    let singles = (0..3).map(|index| math(rest.get(index..=index).unwrap_or_default()));
    let columns = [math(name)].into_iter().chain(singles).chain([math(rest.get(3..).unwrap_or_default())]);
    columns.collect::<Vec<_>>().join(" & ") + r" \\"
}

fn row(rule: &Rule, stage: ShownStage) -> String {
    let shown = &rule.shown[stage as usize];
    let mut pieces = shown.pieces;
    let (left, mut right) = (math(&pieces.of(shown.left)), math(&pieces.of(shown.right)));
    if !shown.clauses.is_empty() {
        let clauses: Vec<String> = shown.clauses.iter().map(|clause| math(&pieces.of(clause))).collect();
        right += &format!("\\newline where {}", clauses.join(", "));
    }
    right.extend(precedence(rule).map(|words| format!("\\newline {words}")));
    let name = text(heading(rule).trim_end_matches(':')).replace(r"\textunderscore{}", r"\textunderscore\allowbreak{}");
    format!("\\textsf{{\\footnotesize {name}}} & {left} & {right} \\\\")
}

pub fn write(table: &Table, stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    let widest = table.rules.iter().map(|rule| rule.shown[stage as usize].left.chars().count()).max();
    let landscape = if widest > Some(PORTRAIT_LETTERS) { ",landscape" } else { "" };
    writeln!(
        out,
        "\\documentclass[10pt]{{article}}\n\\usepackage[a4paper,margin=18mm{landscape}]{{geometry}}\n{PREAMBLE}"
    )?;
    writeln!(out, "\\section*{{{}}}\n{}\n", text(table.name), prose(table.summary))?;
    notes(stage).try_for_each(|note| writeln!(out, "{}", prose(note)))?;
    writeln!(out, "\n\\begin{{longtable}}{{r@{{\\ }}c@{{\\ }}l@{{\\ }}c@{{\\ }}L{{0.7}}}}")?;
    sorts(table).try_for_each(|sort| writeln!(out, "{}", declaration(sort)))?;
    writeln!(out, "\\end{{longtable}}")?;
    for rules in groups(table) {
        let title = match rules.first() {
            None => continue,
            Some((_, rule)) if rule.kind == RuleKind::Start => {
                "a program, or a final state & its first state, or its result"
            }
            Some((_, rule)) if rule.is_case => "a metafunction & its value, by the first case that applies",
            Some(_) if stage == ShownStage::Abstract => r"$\hat\varsigma$ & $\longmapsto \hat\varsigma'$",
            Some(_) => r"$\varsigma$ & $\longmapsto \varsigma'$",
        };
        writeln!(out, "\n\\begin{{longtable}}{{L{{0.11}}L{{0.35}}|L{{0.45}}}}\n& {title} \\\\ \\hline \\endhead")?;
        rules.iter().try_for_each(|(_, rule)| writeln!(out, "{}", row(rule, stage)))?;
        writeln!(out, "\\end{{longtable}}")?;
    }
    writeln!(out, "\\end{{document}}")
}
