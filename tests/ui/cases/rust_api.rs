use chr_gen::prelude::*;

chr_solver! {
    mod lights;
    program { type light = red | green. other(red, green). other(green, red). };
}

fn main() {
    let mut s = lights::Solver::new();
    let (x, light) = (s.var::<i64>(), s.var::<lights::Light>());
    let _ = s.post(le(x * light, 9));
    let _ = s.post(eq(light, 1));
}
