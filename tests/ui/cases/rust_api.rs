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
    let count: usize = 3;
    let _ = s.post(eq(x, count));
    let _ = s.post(le(x, count));
    let _ = s.post(one_of(x, 0..count));
    let _ = s.post(lights::other(light, "red"));
    let _ = s.post(x);
}
