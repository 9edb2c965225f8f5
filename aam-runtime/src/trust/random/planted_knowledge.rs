//! Faults planted in what the refined engine keeps and forgets, to show that random testing finds them.

use super::boxes::Boxes;
use super::generate::Generator;
use crate::solve::refined::planted::{Flaw, IS_ABRIDGED, IS_CRAMPED, IS_TANGLED, PLANTED};
use crate::{Analyzer, Context, Limits, Machine, Random, Verdict, machine};

machine! {
    /// Programs of [`Boxes`] in the shapes that mislead an analysis, with random parts. The plain grammar comes
    /// upon some of them too seldom for a quick test. Only the grammar is used.
    machine Shapes;
    syntax {
        x: Var;
        m: Program ::=
            // Writes and reads through two names of one object.
            (main "(x y z) 0 1" made (each "p (x)" (do (put name0 c0) (put name1 c1) (see name2)))) as Aliases
            // Two objects from one site.
            | (main "(x y z) 0 2 (set y 0)" (count "y 2" (do "(set z x) (set x (box 7))" call
                (less "y 1 (do (flip y))" (do b0 b1))))) as OneSite
            | (main "(x y z) 0 2 (set y 0)" (count "y 2" (do "(set z x) (set x (box 7))" call)) b0 b1) as AfterLoop
            | (main "(x y z) 0 4" u0 (count "y z" (do u1 u2)) t) as Loop
            // Assignments in and between calls, and closures and continuations that are made on the way.
            | (main "(x y z) 0 3 (set y 5)" call g0 g1 g2 end) as Assignments
            | (main "(x y z) 0 3 (set y 5)" call (each "f (0)" (do g)) "(flip y)") as NestedCalls
            | (main "(x y z) 0" h "(set y 5)" call (set "x" (lambda "(p)" (do close)))
                (less "z 0" (do w0 "(call x 0)") (do w1 "(call x 0)")) end) as Births
            | (main "(x y z) 0" h "(set y 5)" call (set "x" (lambda "(p)" (do (less "p 1" (do w0) (do w1)))))
                (less "z 0" (do (go0 k0)) (do (go1 k1))) "(each f (0) (do (flip y)))") as Exits
            // Keys that come and go, in one map and in two from one site.
            | (main "(x y z) 0 1 (set x (table))" call entry0 entry1 entry2 look) as Keys
            | (main "(x y z) 0 2 (set y 0)" (count "y 2" (do "(set x (table))"
                (less "y 1" (do entry0 call0 look0) (do entry1 call1 look1))))) as MapsOfOneSite
            | (main "(x y z) 0" h "(set x (table)) (set y (table)) (put x 1 5)" (less "z 0 (do (set z x))" "(do (set z y))")
                (each "f (z)" (do through)) look) as CrowdOfMaps
            // Tests that are made again.
            | (main "(x y z)" h0 h1 t0 t1) as Tests
            | (main "(x y z)" h0 h1 t0 (test (do t1) (do t2))) as NestedTests
            | (main "(x y z) 0 0 (set y (switch)) (set z (switch))" (same "y z" (do u0 t0) (do u1 t1))) as Switches;
        h: Hidden ::= "-1" as Negative | "0" as Zero | "1" as One;
        c: Constant ::= "5" as Five | "6" as Six;
        k: Choice ::= "0" as First | "1" as Second;
        call: Call ::= "(each f (0) (do (flip f)))" as Publish;
        go: Go ::= "call x" as Procedure;

        made: Made ::= "(each f (0) (do (set x (box 0))))" as OneBox | "(each f (0) (do (set x (row 0))))" as OneRow;
        name: Name ::= "x 0" as ByX | "p 0" as ByP | "x y" as AtY;
        b: Either ::= "(put x 0 7)" as Restore | "(put x 0 6)" as Replace | "(each f (0) (do (see z 0)))" as SeeOld;

        entry: Entry ::= "(put x 0 5)" as Put | "(put x z 6)" as PutAny | "(drop x 0)" as Drop | "(drop x y)" as DropAny
            | "(each f (0) (do (drop x 0)))" as DropInCallee;
        through: Through ::= "(put f 0 6)" as PutThrough | "(drop f 1) (see x 1)" as DropThrough | "(see f 1)" as SeeThrough;
        look: Look ::= "(see x 0)" as Here | "(each f (0) (do (see x 0)))" as There;

        w: Write ::= "(flip y)" as Read | "(set y 5)" as SetFirst | "(set y 6)" as SetOther;
        close: Close ::= "(set z (lambda (p) (do (flip y))))" as Closure | "(mark z)" as Continuation;
        g: Assignment ::= (each "f (0)" (do w)) as InCallee | (each "f (0)" (do close)) as MadeInCallee
            | (set "y" c) as Direct | (less "z 0" (do w0) (do w1)) as Perhaps;
        end: End ::= "(each f (0) (do (flip y)))" as ReadInCallee | "(call z 0)" as ReadInClosure;

        test: Test ::= "less y z" as Below | "same y z" as Same | "less z 0" as Sign | "less y 5" as Small;
        t: Branch ::= (test (do u0) (do u1)) as If;
        u: Step ::= "(flip x)" as Nothing | "(flip y)" as Flip | "(set y 1)" as Fix | "(set y z)" as Copy;
    }
    state <m>;
    start m => <m>;
    final <_> => outcome read;
}

/// The first of some programs of [`Shapes`] whose run the analysis does not cover. With `0cfa` every call is a
/// region, and with `auto` most are followed.
fn missed_shape(count: usize, context: Context) -> Option<String> {
    let (grammar, analyzer) = (Shapes::table(), Analyzer::new(context).limits(Limits::default().steps(200)));
    let mut generator = Generator::new(grammar, 0);
    (0..count).find_map(|index| {
        let text = generator.term(grammar.program_sort(), &[], 60).unwrap().text(grammar);
        match analyzer.check(&Boxes::parse(&text).unwrap()) {
            Verdict::Missed { reason, .. } => Some(format!("program {index}, {text}: {reason}")),
            Verdict::Covered(_) | Verdict::CoveredSoFar(_) => None,
            other => panic!("{text}: {other:?}"),
        }
    })
}

/// Likewise among programs of the plain grammar.
fn missed_program(count: usize, context: Context) -> Option<String> {
    Random::<Boxes>::new(count).soundness_of(&Analyzer::new(context)).err().map(|found| found.to_string())
}

#[test]
fn without_a_fault_every_run_is_covered() {
    for (context, is_cramped) in [Context::Zero, Context::Auto].into_iter().flat_map(|own| [(own, false), (own, true)])
    {
        IS_CRAMPED.set(is_cramped);
        assert_eq!(missed_shape(600, context), None, "{context}");
        assert_eq!(missed_program(150, context), None, "{context}");
    }
}

#[test]
fn with_pools_and_no_plain_result_every_run_is_covered() {
    IS_TANGLED.set(true);
    IS_CRAMPED.set(true);
    let analysis = Boxes::analyze(&Boxes::parse("(main (x y z) 0 1 (flip x) (flip y))").unwrap(), Context::Auto);
    assert!(analysis.is_alone());
    assert_eq!(missed_shape(600, Context::Auto), None);
    assert_eq!(missed_program(400, Context::Auto), None);
    IS_ABRIDGED.set(true);
    assert_eq!(missed_shape(600, Context::Auto), None);
    assert_eq!(missed_program(400, Context::Auto), None);
}

#[test]
fn a_plain_grammar_finds_the_faults_that_need_little() {
    for flaw in [Flaw::CalleeWrites, Flaw::NarrowingAtMerge, Flaw::MemoryAtMerge, Flaw::LostPart] {
        PLANTED.set(Some(flaw));
        assert!(missed_program(2000, Context::Zero).is_some(), "{flaw:?}");
    }
}

#[test]
fn random_programs_find_each_fault() {
    for flaw in Flaw::ALL {
        PLANTED.set(Some(flaw));
        let is_tangled = flaw == Flaw::PutThroughCrowd;
        IS_TANGLED.set(is_tangled);
        IS_CRAMPED.set(is_tangled || flaw == Flaw::SharedBeforeStretch);
        assert!(missed_shape(5000, if is_tangled { Context::Auto } else { Context::Zero }).is_some(), "{flaw:?}");
    }
}
