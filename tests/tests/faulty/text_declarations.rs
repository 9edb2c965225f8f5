//! Each declaration of text syntax here has a mistake.

aam_runtime::machine! {
    machine Faulty extends aam_machines::Curly;
    syntax text { token n = "[0-9"; }
    syntax text { token m = "a*"; }
    syntax text { s += "do it" B; }
    syntax text { s += "each" (x "," e) B; }
    syntax text { s += "nest" (x ...) ... B; }
    syntax text { e += e0 "^" e1 as Power, tight 8; }
}

aam_runtime::machine! {
    machine Unnamed extends aam_machines::Curly;
    syntax text { s += repeat B; }
    syntax text { e += e0 "^" e1, right 8; }
    syntax text { token e = "e"; }
    syntax { s += (skip e); }
}

fn main() {}
