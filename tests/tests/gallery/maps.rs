//! Maps and sets. A run is compared with a list of pairs, and the analyses are worked out on paper.

use super::*;
use aam_machines::Prototypes;
use aam_runtime::{Certainty, machine};
use fastrand::Rng;

machine! {
    /// Commands on one map, in which `2` and `"2"` are one key, and on a set of what has been put in it.
    machine Store;
    syntax {
        n: Int; m: Str;
        k: Key ::= n | m;
        c: Command ::= (put k n) | (drop k) | (get k) | (seen k) | (size) | (keys) | (thin);
        P: Script ::= (do c ...);
    }
    domains { M: Entries = map plain(k) -> n; S: Seen = set k; b: Bool; r: Reply ::= k | b; }
    state begin<P>, run<[c ...], M, S>, walk<c, k, [c1 ...], M, S>;
    start P => begin<P>;
    final run<[], M, _> => size(M);

    begin: begin<(do c ...)>              => run<[c ...], M, S> where fresh M, fresh S;
    put:   run<[(put k n), c ...], M, S>  => run<[c ...], M, S> where M[k] := n, add k to S;
    drop:  run<[(drop k), c ...], M, S>   => run<[c ...], M, S> where remove k from M;
    get:   run<[(get k), c ...], M, S>    => run<[c ...], M, S> where n = M(k), _b = show(n);
    miss:  run<[(get k), c ...], M, S>    => run<[c ...], M, S> where nothing = M(k), _b = show("none");
    seen:  run<[(seen k), c ...], M, S>   => run<[c ...], M, S> where _b = show(k in S);
    size:  run<[(size), c ...], M, S>     => run<[c ...], M, S> where _b = show(size(M));
    first: run<[c, c1 ...], M, S>         => walk<c, k, [c1 ...], M, S> where k = first_key(M) otherwise;
    empty: run<[_, c ...], M, S>          => run<[c ...], M, S> otherwise;
    next:  walk<c, k, [c1 ...], M, S>     => walk<c, k1, [c1 ...], M, S> where k1 = next_key(M, k), _b = visit(c, k, M);
    last:  walk<c, k, [c1 ...], M, S>     => run<[c1 ...], M, S> where nothing = next_key(M, k), _b = visit(c, k, M);

    fn visit(c, k, M) -> b;
    visit((thin), k, M) = true where remove k from M;
    visit(_, k, _)      = show(k);
    fn plain(k) -> k;
    plain(m) = n where n = number(m);
    plain(k) = k;
    fn number(m) -> n? = |text| text.parse().ok();
    #[effect]
    fn show(r) -> b = |console, reply| { console.print(&format!("{}\n", reply.values()[0])); true };
}

#[test]
fn a_map_answers_as_a_list_of_pairs_does() {
    let mut rng = Rng::with_seed(0);
    for round in 0..rounds(200) {
        let (mut pairs, mut seen) = (Vec::<(String, i32)>::new(), Vec::new());
        let (mut script, mut expected, range) = (String::new(), Vec::new(), [4, 12, 200][round % 3]);
        for step in 0..rng.i32(..).rem_euclid(300) {
            let (number, kind) = (if rng.bool() { step / 3 } else { rng.i32(-1..range) }, rng.u8(..8));
            let written = [format!("\"k{number}\""), format!("\"{number}\""), format!("{number}000000000000000")];
            let written = written.get(usize::from(kind)).cloned().unwrap_or(number.to_string());
            let key = written.trim_matches('"').parse::<i64>().map_or(written.clone(), |number| number.to_string());
            let written = if written.starts_with('0') { "0".to_owned() } else { written };
            let place = pairs.iter().position(|(own, _)| *own == key);
            script += &match rng.u8(..100) {
                ..50 => {
                    pairs.retain(|(own, _)| *own != key);
                    pairs.push((key, step));
                    seen.push(written.clone());
                    format!("(put {written} {step})")
                }
                50..70 => {
                    pairs.retain(|(own, _)| *own != key);
                    format!("(drop {written})")
                }
                70..99 => {
                    let value = place.map_or("\"none\"".to_owned(), |place| pairs[place].1.to_string());
                    expected.extend([
                        value,
                        if seen.contains(&written) { "#t" } else { "#f" }.to_owned(),
                        pairs.len().to_string(),
                    ]);
                    format!("(get {written}) (seen {written}) (size)")
                }
                _ => {
                    pairs.clear();
                    "(thin)".to_owned()
                }
            };
        }
        let output = Store::run(&Store::parse(&format!("(do {script} (keys))")).unwrap()).output;
        let lines: Vec<&str> = output.lines().collect();
        let (answers, keys) = lines.split_at(expected.len());
        assert_eq!(answers, expected, "{script}");
        let [mut keys, mut model] = [keys.to_vec(), pairs.iter().map(|(key, _)| key.as_str()).collect()];
        keys.sort_unstable();
        model.sort_unstable();
        assert_eq!(keys, model, "{script}");
    }
}

#[test]
fn keys_come_in_the_order_in_which_they_were_put() {
    let program =
        Store::parse(r#"(do (put "z" 0) (put 9 0) (put "a" 0) (put "z" 1) (drop 9) (put "b" 0) (keys))"#).unwrap();
    assert_eq!(Store::run(&program).output, "\"z\"\n\"a\"\n\"b\"\n");
    assert_sound::<Store>(300);
}

#[test]
fn maps_that_are_garbage_take_no_memory() {
    let text = "let c = (object.n := 0) in let kept = object in
        while (c.n == 30000) == nil do (
            let o = object in o[o] := 1; o[c.n] := o; o[1] := clone o; kept[o] := 1; kept lose o; kept[c.n == 7] := o;
            c.n := c.n + 1);
        size kept + size kept[1]";
    let program = Prototypes::parse(text).unwrap();
    let run = Run::new(&program, Stage::Written).limits(Limits::default().memory(12 << 20)).finish();
    assert_eq!(answer(&run.outcome), "5");
}

/// The certainty of each finding.
fn certainties(text: &str) -> Vec<Certainty> {
    assert_covered::<Prototypes>(text);
    Analyzer::new(Context::Auto)
        .analyze(&Prototypes::parse(text).unwrap())
        .findings()
        .iter()
        .map(|own| own.certainty)
        .collect()
}

#[test]
fn an_analysis_knows_whether_a_key_must_may_or_cannot_be_there() {
    assert_eq!(certainties(&sample("prototypes", "points")), []);
    assert_eq!(certainties(&sample("prototypes", "misspelt")), [Certainty::Definite]);
    let perhaps = r#"let o = object in (if env "A" == "" then o.k := 1 else nil); "#;
    assert_eq!(certainties(&format!("{perhaps} o.k")), [Certainty::Possible]);
    assert_eq!(certainties(&format!(r#"{perhaps} if o has "k" then o.k else 0"#)), []);
    assert_eq!(certainties(r#"let o = object in let k = env "A" in o[k] := 1; o[k]"#), []);
    assert_eq!(certainties(r#"let o = object in o.k := 1; o lose "k"; o.k"#), [Certainty::Definite]);
    // Constant keys are kept apart.
    assert_eq!(certainties(r#"let o = object in o.a := 1; o.b := "s"; o[2] := nil; o.a + o.a"#), []);
}
