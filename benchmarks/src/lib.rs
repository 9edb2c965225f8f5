//! Programs of any size, and a hand-written interpreter and 0CFA to time the derived ones against.

pub mod families;
pub mod interpreter;
pub mod lambda;
pub mod plot;
pub mod zero_cfa;

#[cfg(test)]
mod tests {
    use super::*;
    use aam_machines::Cek;
    use aam_runtime::Context;

    #[test]
    fn the_hand_written_interpreter_takes_the_same_steps() {
        for text in [families::power(6), families::chain(20), families::crossbar(5), families::doubling(5)] {
            let program = Cek::parse(&text).unwrap();
            let (derived, tree) = (Cek::run(&program), lambda::Tree::of(&program));
            let (lambda, steps) = interpreter::run(&tree);
            assert_eq!((derived.value().unwrap().at.as_ref(), derived.steps), (Some(&tree.lambdas[lambda].at), steps));
        }
    }

    #[test]
    fn the_hand_written_analysis_finds_the_same_calls() {
        for text in [families::power(6), families::chain(20), families::crossbar(9), families::doubling(5)] {
            let program = Cek::parse(&text).unwrap();
            let derived: usize = aam_runtime::Analyzer::new(Context::Zero)
                .engine(aam_runtime::Engine::Fast)
                .analyze(&program)
                .calls()
                .iter()
                .map(|site| site.found.len())
                .sum();
            assert_eq!(derived, zero_cfa::count_calls(&lambda::Tree::of(&program)));
        }
    }
}
