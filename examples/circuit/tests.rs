use super::*;

/// Used before they are defined, in mixed case, and with three inputs.
const ADDER: &str = "
    # A full adder.
    OUTPUT(sum)
    OUTPUT(carry)
    carry = NAND(ab, ac, bc)
    sum = BUFF(odd)
    odd = not(even)
    even = Xnor(a, b, c)
    ab = nand(a, b)
    ac = nand(a, c)
    bc = nand(b, c)
    INPUT(a)
    INPUT(b)
    input( c )";

#[test]
fn finds_inputs_or_says_that_there_are_none() {
    let adder = bench::parse(ADDER).unwrap();
    let solve = |values: &[&str]| justify(&adder, &wanted(&adder, values)?, STEPS);
    assert!(solve(&["11"]).unwrap().starts_with("inputs: a=1 b=1 c=1\n"));
    assert!(solve(&["sum=0", "carry=1", "b=0"]).unwrap().starts_with("inputs: a=1 b=0 c=1\n"));
    assert_eq!(solve(&["sum=1", "carry=1", "a=0"]).unwrap(), "no inputs give these outputs");
    assert_eq!(solve(&["101"]).unwrap_err(), "the circuit has 2 outputs, not 3");
    assert_eq!(solve(&["d=1"]).unwrap_err(), "the circuit has no wire `d`");
    for seed in 0..8 {
        assert!(justify(&adder, &reachable(&adder, seed), STEPS).unwrap().starts_with("inputs:"));
    }
}

#[test]
fn proves_circuits_equivalent_or_shows_an_input_that_tells_them_apart() {
    let other = "INPUT(c)\nINPUT(b)\nINPUT(a)\nOUTPUT(carry)\nOUTPUT(sum)
        half = XOR(a, b)\nsum = XOR(half, c)\nboth = AND(a, b)\npassed = AND(half, c)\ncarry = OR(both, passed)";
    let compare =
        |text: &str| compare(bench::parse(ADDER).unwrap(), &bench::parse(text).unwrap(), STEPS);
    assert_eq!(compare(other).unwrap(), "the circuits are equivalent");
    let faulty = compare(&other.replace("AND(a, b)", "AND(a, b, c)")).unwrap();
    assert!(faulty.starts_with("the circuits differ at c=0 b=1 a=1\n"), "{faulty}");
    assert!(compare("INPUT(a)\nOUTPUT(a)").unwrap_err().starts_with("the numbers of inputs"));
}

#[test]
fn factors_exactly_the_composite_numbers() {
    for number in 0..70 {
        let product = Multiplier::fitting(number).factor(number, STEPS).map(|[x, y]| x * y);
        let composite = (2..number).any(|divisor| number % divisor == 0);
        assert_eq!(product, if composite { Ok(number) } else { Err(Error::Inconsistent) });
    }
    assert_eq!(run(&[], STEPS).unwrap(), "60491 = 241 * 251");
    assert!(run(&["factor", "60491", "--steps", "3"], STEPS).unwrap_err().starts_with("undecided"));
}

#[test]
fn finds_the_weights_of_a_multipliers_outputs() {
    let text =
        "INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nOUTPUT(p0)\nOUTPUT(p1)\nOUTPUT(p3)\nOUTPUT(p2)
        p0 = AND(a, c)\nad = AND(a, d)\nbc = AND(b, c)\nbd = AND(b, d)
        p1 = XOR(ad, bc)\np3 = AND(ad, bc)\np2 = XOR(bd, p3)";
    let recognise = |text: &str| Multiplier::recognise(bench::parse(text).unwrap());
    let factor = |number| recognise(text).unwrap().factor(number, STEPS);
    assert_eq!([4, 9, 20].map(factor), [Ok([2, 2]), Ok([3, 3]), Err(Error::Inconsistent)]);
    assert!(recognise(&text.replace("XOR", "OR")).is_err());
}

#[test]
fn names_the_line_of_each_mistake() {
    for (rest, error) in [
        ("z = AND(a, b)", "line 3: `b` is never defined"),
        ("z = NOT(a)\nz = BUF(a)", "line 4: `z` is already defined on line 3"),
        ("z = NOT(y)\ny = OR(a, x)\nx = NOT(y)", "line 4: `y` depends on itself"),
        ("z = NOT(a, a)", "line 3: `NOT` takes one input, not 2"),
        ("z = AND()", "line 3: expected the name of a wire"),
        ("z = DFF(a)", "line 3: `DFF` is not AND"),
        ("z = AND(a", "line 3: expected `INPUT(name)`"),
    ] {
        let found = bench::parse(&format!("INPUT(a)\nOUTPUT(z)\n{rest}")).unwrap_err().to_string();
        assert!(found.starts_with(error), "{found}");
    }
    assert_eq!(bench::parse("").unwrap_err().to_string(), "line 1: the circuit has no `OUTPUT`");
}
