//! Whatever the tokens, the macro answers with errors or with items, and never panics.

use super::Library;
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};

fn flatten(stream: TokenStream, into: &mut Vec<TokenTree>) {
    for token in stream {
        if let TokenTree::Group(group) = &token {
            flatten(group.stream(), into);
        }
        into.push(token);
    }
}

/// Changes the token that `countdown` reaches, in the order of `flatten`.
fn mutate(stream: TokenStream, countdown: &mut Option<usize>, pool: &[TokenTree], rng: &mut Rng) -> TokenStream {
    let mut result: Vec<TokenTree> = Vec::new();
    for token in stream {
        let token = match token {
            TokenTree::Group(group) => {
                let mut changed = Group::new(group.delimiter(), mutate(group.stream(), countdown, pool, rng));
                changed.set_span(group.span());
                changed.into()
            }
            token => token,
        };
        let is_chosen = *countdown == Some(0);
        *countdown = countdown.and_then(|left| left.checked_sub(1));
        if !is_chosen {
            result.push(token);
            continue;
        }
        let other = pool[rng.usize(..pool.len())].clone();
        match rng.usize(..10) {
            0 => {}
            1 => result.extend([other, token]),
            2 => result.insert(result.len().saturating_sub(1), token),
            3 => result.push(other),
            // A token of the same kind gets furthest into the macro.
            _ => {
                let alike: Vec<&TokenTree> = pool
                    .iter()
                    .filter(|each| std::mem::discriminant(*each) == std::mem::discriminant(&token))
                    .collect();
                result.push(alike[rng.usize(..alike.len())].clone());
            }
        }
    }
    result.into_iter().collect()
}

#[test]
fn mutated_tables_never_panic() {
    let mut library = Library::bundled();
    let examples = include_str!("../../../docs/notation.md").split("```rust\n").skip(1);
    assert!(examples.map(|example| library.add(example.split("```").next().unwrap())).count() >= 3);
    let rounds = super::rounds::rounds(100) as u64;
    let (mut accepted, mut refused) = (0, 0);
    // The largest tables take long to derive, and have nothing that the others lack.
    for (name, table) in library.0.iter().filter(|(_, table)| library.input(table).to_string().len() < 8000) {
        let mut pool = Vec::new();
        flatten(table.clone(), &mut pool);
        for seed in 0..rounds {
            let mut rng = Rng::with_seed(seed);
            let mutant = (0..rng.usize(1..3))
                .fold(table.clone(), |table, _| mutate(table, &mut Some(rng.usize(..pool.len())), &pool, &mut rng));
            // rustc itself refuses a table that extends itself.
            let mut others = library.clone();
            others.0.remove(name);
            let expansion =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| crate::expand(others.input(&mutant))));
            let Ok(expansion) = expansion else { panic!("the macro panics on {mutant}") };
            let is_refused = expansion.to_string().contains("compile_error");
            *if is_refused { &mut refused } else { &mut accepted } += 1;
        }
    }
    println!("{accepted} mutants are accepted, and {refused} refused");
    assert!(accepted > 10 && refused > accepted);
}
