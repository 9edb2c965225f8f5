//! A table typeset like the paper's figures, as a whole document for `pdflatex`.

use super::table::{ShownStage, groups, heading, notes, precedence};
use crate::table::{Role, Rule, RuleKind, Shape, Table};
use rustc_hash::FxHashSet;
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

/// Longer signs come before their prefixes.
const SIGNS: [(&str, &str); 22] = [
    ("...", r"\ldots "),
    ("..", r"\ldots "),
    ("::=", r"\mathrel{::=}"),
    (":=", r"\mathrel{:=}"),
    ("=>", r"\Longrightarrow "),
    ("->", r"\mapsto "),
    ("==", "="),
    ("!=", r"\neq "),
    ("{}", r"\emptyset "),
    ("<", r"\langle "),
    (">", r"\rangle "),
    ("{", r"\{"),
    ("}", r"\}"),
    (",", r",\allowbreak "),
    ("|", r"\mid "),
    ("⊔", r"\sqcup "),
    ("+", r"\cup "),
    (" - ", r"\setminus "),
    (" & ", r"\cap "),
    ("!", r"\lnot "),
    (" @ ", r"\mathbin{@}"),
    ("*", r"{\ast}"),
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

struct Typesetter {
    /// The words of the object language, longest first.
    keywords: Vec<&'static str>,
    constructors: FxHashSet<&'static str>,
}

fn keywords(shape: &Shape) -> Vec<&'static str> {
    match shape {
        Shape::Keyword(keyword) => vec![keyword],
        Shape::Hole(_) => Vec::new(),
        Shape::List(items) => items.iter().flat_map(keywords).collect(),
        Shape::Repeat(item) => keywords(item),
    }
}

impl Typesetter {
    fn new(table: &Table) -> Typesetter {
        let mut typesetter = Typesetter { keywords: Vec::new(), constructors: FxHashSet::default() };
        for constructor in table.constructors {
            match &constructor.role {
                Role::Syntax { shape, .. } => typesetter.keywords.extend(keywords(shape)),
                Role::Data | Role::Frame | Role::State { .. } => typesetter.constructors.extend([constructor.name]),
                _ => {}
            }
        }
        let sugar = table.declarations.iter().filter_map(|line| line.strip_prefix("sugar (")?.split([' ', ')']).next());
        typesetter.keywords.extend(sugar.filter(|keyword| !keyword.is_empty()));
        typesetter.keywords.sort_by_key(|keyword| std::cmp::Reverse(keyword.len()));
        typesetter
    }

    fn name(&self, name: &str) -> String {
        match name {
            "_" => return r"\_".to_owned(),
            "in" => return r"\in ".to_owned(),
            "binds" | "fresh" | "record" | "outcome" | "error" | "each" | "with" | "sugar" | "lattice" | "for" => {
                return format!("\\word{{{name}}}");
            }
            _ if self.constructors.contains(name) || name.parse::<bool>().is_ok() => {
                return format!("\\con{{{}}}", text(name));
            }
            _ => {}
        }
        let bare = name.trim_end_matches('ʼ');
        let (stem, index) = match bare.split_once('_') {
            Some((stem, index)) if stem.chars().count() == 1 => (stem, index),
            _ => bare.split_at(bare.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()),
        };
        let mut letters = stem.chars();
        let math = match (letters.next(), letters.next()) {
            (None, _) => return format!("\\word{{{}}}", text(name)),
            (Some(letter), None) if letter.is_ascii_alphabetic() => Some(letter.to_string()),
            (Some(letter), None) => greek(letter),
            _ => None,
        };
        let stem = math.unwrap_or_else(|| format!("\\name{{{}}}", text(stem)));
        let index = if index.is_empty() { String::new() } else { format!("_{{\\word{{{}}}}}", text(index)) };
        stem + &index + &"'".repeat(name[bare.len()..].chars().count())
    }

    /// A term in the table's notation, in math mode.
    fn math(&self, term: &str) -> String {
        let (mut rest, mut math) = (term, String::new());
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        while let Some(first) = rest.chars().next() {
            let before = &term[..term.len() - rest.len()];
            let is_keyword = |keyword: &&&str| {
                let after = rest.strip_prefix(**keyword);
                let is_word = keyword.starts_with(is_letter) || keyword.len() > 1;
                after.is_some_and(|after| after.is_empty() || after.starts_with([' ', ')', ',', '>', ']']))
                    && (before.ends_with('(') || is_word && !self.constructors.contains(**keyword))
            };
            let (length, piece) = if let Some(keyword) = self.keywords.iter().find(is_keyword) {
                (keyword.len(), format!("\\form{{{}}}", text(keyword)))
            } else if is_letter(first) {
                let length = rest.find(|letter| !is_letter(letter)).unwrap_or(rest.len());
                (length, self.name(&rest[..length]))
            } else if first == '"' {
                let mut is_escaped = false;
                let ends = |letter| {
                    let was_escaped = std::mem::replace(&mut is_escaped, false);
                    is_escaped = letter == '\\' && !was_escaped;
                    letter == '"' && !was_escaped
                };
                let length = rest[1..].find(ends).map_or(rest.len(), |end| end + 2);
                let words: Vec<String> =
                    rest[..length].split(' ').map(|word| format!("\\form{{{}}}", text(word))).collect();
                (length, words.join(r"\allowbreak\ "))
            } else if let Some((sign, command)) = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign)) {
                (sign.len(), (*command).to_owned())
            } else if first == ' ' {
                // Math mode spaces signs itself, but not two terms side by side.
                let ends_term = before.ends_with(|letter| is_letter(letter) || ")]}.!?*".contains(letter));
                let starts_term = rest[1..].starts_with(|letter| is_letter(letter) || "([{\"#.".contains(letter));
                let is_member = before.ends_with(" in") || rest.starts_with(" in ");
                (1, if ends_term && starts_term && !is_member { r"\allowbreak\ " } else { " " }.to_owned())
            } else if "()[]=.:-".contains(first) {
                (1, first.to_string())
            } else {
                (first.len_utf8(), format!("\\word{{{}}}", text(&first.to_string())))
            };
            math += &piece;
            rest = &rest[length..];
        }
        format!("${math}$")
    }

    fn declaration(&self, declaration: &str) -> String {
        let Some((metavariable, rest)) = declaration.split_once(": ").filter(|(name, _)| !name.contains(' ')) else {
            return format!("\\multicolumn{{5}}{{L{{0.95}}}}{{{}}} \\\\", self.math(declaration));
        };
        let (sort, definition) = rest.split_once(' ').unwrap_or((rest, ""));
        let (sign, body) = definition.split_once(' ').unwrap_or(("", ""));
        let body = self.math(body).replace(r"\mapsto ", r"\to ").replace(r"\in ", r"\ \word{in}\ ");
        format!("{} & $\\in$ & $\\name{{{}}}$ & {} & {body} \\\\", self.math(metavariable), text(sort), self.math(sign))
            .replace("$$", "")
    }

    fn row(&self, table: &Table, rule: &Rule, stage: ShownStage) -> String {
        let shown = &rule.shown[stage as usize];
        let mut right = self.math(shown.right);
        if !shown.clauses.is_empty() {
            let clauses: Vec<String> = shown.clauses.iter().map(|clause| self.math(clause)).collect();
            right += &format!("\\newline where {}", clauses.join(", "));
        }
        right.extend(precedence(table, rule).map(|words| format!("\\newline {words}")));
        let name =
            text(heading(rule).trim_end_matches(':')).replace(r"\textunderscore{}", r"\textunderscore\allowbreak{}");
        format!("\\textsf{{\\footnotesize {name}}} & {} & {right} \\\\", self.math(shown.left))
    }
}

pub fn write(table: &Table, stage: ShownStage, out: &mut dyn Write) -> io::Result<()> {
    let typesetter = Typesetter::new(table);
    let widest = table.rules.iter().map(|rule| rule.shown[stage as usize].left.chars().count()).max();
    let landscape = if widest > Some(PORTRAIT_LETTERS) { ",landscape" } else { "" };
    writeln!(
        out,
        "\\documentclass[10pt]{{article}}\n\\usepackage[a4paper,margin=18mm{landscape}]{{geometry}}\n{PREAMBLE}"
    )?;
    writeln!(out, "\\section*{{{}}}\n{}\n", text(table.name), prose(table.summary))?;
    notes(stage).try_for_each(|note| writeln!(out, "{}", prose(note)))?;
    writeln!(out, "\n\\begin{{longtable}}{{r@{{\\ }}c@{{\\ }}l@{{\\ }}c@{{\\ }}L{{0.7}}}}")?;
    table.declarations.iter().try_for_each(|sort| writeln!(out, "{}", typesetter.declaration(sort)))?;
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
        rules.iter().try_for_each(|(_, rule)| writeln!(out, "{}", typesetter.row(table, rule, stage)))?;
        writeln!(out, "\\end{{longtable}}")?;
    }
    writeln!(out, "\\end{{document}}")
}
