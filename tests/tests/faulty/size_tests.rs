//! Independent conditions make the choice of a case exponential.

use aam_machines::Cek;

aam_runtime::machine! {
    machine Faulty extends Cek;
    syntax { n: Int; }
    fn bit(n, n) -> Bool = |n, place| n >> place & 1 == 1;
    fn pair(n) -> n;
    pair(n) = 0 where bit(n, 0), bit(n, 1);
    pair(n) = 1 where bit(n, 2), bit(n, 3);
    pair(n) = 2 where bit(n, 4), bit(n, 5);
    pair(n) = 3 where bit(n, 6), bit(n, 7);
    pair(n) = 4 where bit(n, 8), bit(n, 9);
    pair(n) = 5 where bit(n, 10), bit(n, 11);
    pair(n) = 6 where bit(n, 12), bit(n, 13);
    pair(n) = 7 where bit(n, 14), bit(n, 15);
    pair(n) = 8 where bit(n, 16), bit(n, 17);
    pair(n) = 9 where bit(n, 18), bit(n, 19);
    pair(n) = 10 where bit(n, 20), bit(n, 21);
    pair(n) = 11 where bit(n, 22), bit(n, 23);
    pair(n) = 12 where bit(n, 24), bit(n, 25);
    pair(n) = 13 where bit(n, 26), bit(n, 27);
    pair(n) = 14 where bit(n, 28), bit(n, 29);
    pair(n) = 15 where bit(n, 30), bit(n, 31);
    pair(n) = 16 where bit(n, 32), bit(n, 33);
    pair(n) = 17 where bit(n, 34), bit(n, 35);
    pair(n) = 18 where bit(n, 36), bit(n, 37);
    pair(n) = 19 where bit(n, 38), bit(n, 39);
    pair(_) = -1;
}

fn main() {}
