//! A user's command, for a language whose Rust functions never look at the limits.

use aam_runtime::Console;
use std::time::Duration;

aam_runtime::machine! {
    /// Each form takes time or memory, prints or reads.
    machine Stubborn;
    syntax {
        n: Int;
        e: Exp ::= n | (wait) | (hoard) | (say) | (read) | (chatter) | (then e0 e1);
    }
    domains { κ: Kont ::= mt | next(e, κ); }
    state ev<e, κ>, co<n, κ>;
    start e => ev<e, mt>;
    final co<n, mt> => n;

    number:  ev<n, κ>            => co<n, κ>;
    wait:    ev<(wait), κ>       => co<sleep(0), κ>;
    hoard:   ev<(hoard), κ>      => co<fill(0), κ>;
    say:     ev<(say), κ>        => co<print(), κ>;
    read:    ev<(read), κ>       => co<line(), κ>;
    again:   ev<e @ (chatter), κ> => co<print(), next(e, κ)>;
    then:    ev<(then e0 e1), κ> => ev<e0, next(e1, κ)>;
    next:    co<_, next(e, κ)>   => ev<e, κ>;

    fn sleep(n) -> n = sleep;
    fn fill(n) -> n = fill;
    #[effect]
    fn print() -> n = print;
    #[effect]
    fn line() -> n = line;
}

fn sleep(result: i64) -> i64 {
    eprintln!("waiting");
    std::thread::sleep(Duration::from_secs(60));
    result
}

/// Takes 2 GB, a little at a time.
fn fill(result: i64) -> i64 {
    std::hint::black_box((0..2000).map(|_| vec![1_u8; 1 << 20]).collect::<Vec<_>>());
    result
}

fn print(console: &mut Console) -> i64 {
    console.print("hello\n");
    0
}

fn line(_: &mut Console) -> i64 {
    std::io::stdin().read_line(&mut String::new()).map_or(0, |length| length as i64)
}

/// Makes Ctrl-C end the process with status 42.
#[cfg(unix)]
#[expect(unsafe_code)]
fn handle_interrupts() {
    extern "C" fn leave(_: libc::c_int) {
        // SAFETY: a signal handler may call `_exit`.
        unsafe { libc::_exit(42) }
    }
    // SAFETY: `leave` has the type of a handler.
    unsafe { libc::signal(libc::SIGINT, leave as *const () as libc::sighandler_t) };
}

fn main() -> std::process::ExitCode {
    #[cfg(unix)]
    if std::env::var_os("OWN_HANDLER").is_some() {
        handle_interrupts();
    }
    aam_runtime::cli::main::<Stubborn>()
}
