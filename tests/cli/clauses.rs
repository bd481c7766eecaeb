//! The clauses, the other cost models, and bound values.

use expect_test::{Expect, expect};

use crate::Folder;

fn check(queries: &str, flags: &[&str], expected: Expect) {
    let trips = "<trips>
      <trip n='1'><to>Oslo</to><fare>90</fare><note>night train north</note></trip>
      <trip n='2'><leg><to>Oslo</to></leg><fare>120</fare><remark>night train south</remark></trip>
      <trip n='3' to='Oslo'><fare>300</fare></trip>
      <trip n='4'><return><to>Oslo</to></return><to>Bergen</to><fare>60</fare></trip>
      <trip n='5'><to>Osla</to><fare>75</fare></trip>
    </trips>";
    expected.assert_eq(
        &Folder::with(&[("trips.xml", trips), ("towns.txt", "\u{feff}Bergen\r\nOsla\r\n\r\n")]).answers(queries, flags),
    );
}

#[test]
fn clauses_say_what_may_change_and_when_to_stop() {
    check(
        "//trip[to = 'Oslo']/@n use gen at least 2
         //trip[to = 'Oslo']/@n use gen, rel never gen(to) keep trip, @n within 0.16
         //trip[to = 'Oslo']/@n keep trip, @n order val(to), gen(to) at least 2
         //trip[to = 'Oslo']/@n use gen weigh to 10 at least 2
         //trip[to = 'Narvik']/@n prefer to as 'Bergen', 'Osla' use val at least 2
         //trip[to = 'Oslu']/@n reject to as 'Oslo' use val at least 1
         //trip[via/to = 'Oslo']/@n keep to, trip, @n reject via as return use rel, del at least 9
         //trip[fare = 100]/@n use val at least 2
         //trip[to = 'Bergen'][fare > 500]/@n use drop keep to at least 1",
        &[],
        expect![[r#"
            //trip[to = 'Oslo']/@n use gen at least 2
              0.0 //trip[to = "Oslo"]/@n: 1
              0.18 //trip[leg/to = "Oslo"]/@n: 2
              0.18 //trip[return/to = "Oslo"]/@n: 4
            //trip[to = 'Oslo']/@n use gen, rel never gen(to) keep trip, @n within 0.16
              0.0 //trip[to = "Oslo"]/@n: 1
              0.15 //trip[@to = "Oslo"]/@n: 3
            //trip[to = 'Oslo']/@n keep trip, @n order val(to), gen(to) at least 2
              0.0 //trip[to = "Oslo"]/@n: 1
              0.68 //trip[to = "Osla"]/@n: 5
            //trip[to = 'Oslo']/@n use gen weigh to 10 at least 2
              0.0 //trip[to = "Oslo"]/@n: 1
              1.8 //trip[leg/to = "Oslo"]/@n: 2
              1.8 //trip[return/to = "Oslo"]/@n: 4
            //trip[to = 'Narvik']/@n prefer to as 'Bergen', 'Osla' use val at least 2
              0.025 //trip[to = "Bergen"]/@n: 4
              0.033 //trip[to = "Osla"]/@n: 5
            //trip[to = 'Oslu']/@n reject to as 'Oslo' use val at least 1
              0.68 //trip[to = "Osla"]/@n: 5
            //trip[via/to = 'Oslo']/@n keep to, trip, @n reject via as return use rel, del at least 9
              0.45 //trip[to = "Oslo"]/@n: 1
              0.53 //trip[leg/to = "Oslo"]/@n: 2
            //trip[fare = 100]/@n use val at least 2
              0.561 //trip[fare = 90]/@n: 1
              0.611 //trip[fare = 120]/@n: 2
            //trip[to = 'Bergen'][fare > 500]/@n use drop keep to at least 1
              3.1 //trip[to = "Bergen"][fare]/@n: 4
        "#]],
    );
}

#[test]
fn cosine_costs_take_the_label_whose_words_are_most_alike() {
    check(
        "//trip[about(note, south)]/@n never del(note) keep trip\n//trip[to = 'Oslo']/@n use gen at least 2",
        &["--costs", "cosine"],
        expect![[r#"
            //trip[about(note, south)]/@n never del(note) keep trip
              0.45 //trip[about(remark, south)]/@n: 2
            //trip[to = 'Oslo']/@n use gen at least 2
              0.0 //trip[to = "Oslo"]/@n: 1
              0.122 //trip[.//to = "Oslo"]/@n: 2, 4
        "#]],
    );
}

#[test]
fn uniform_costs_relabel_only_as_preferred() {
    check(
        "//trip[to = 'Oslo']/@n prefer to as @to within 1\n//Trip",
        &["--costs", "uniform"],
        expect![[r#"
            //trip[to = 'Oslo']/@n prefer to as @to within 1
              0.0 //trip[to = "Oslo"]/@n: 1
              1.0 //trip[.//to = "Oslo"]/@n: 2
              1.0 //trip[@to = "Oslo"]/@n: 3
              1.0 //trip[.//to = "Oslo"]/@n: 4
            //Trip
              (nothing is called Trip)
              (nearest in name: trip, trips)
        "#]],
    );
}

#[test]
fn a_bound_value_is_never_parsed() {
    check(
        "//trip[to = $towns]/@n\n//trip[fare < $most]/@n\n//trip[to = $odd]/@n",
        &["--var", "towns=@towns.txt", "--var", "most=70", "--var", "odd=x' or to != 'x"],
        expect![[r#"
            //trip[to = $towns]/@n
              0.0 //trip[to = $towns]/@n: 4, 5
            //trip[fare < $most]/@n
              0.0 //trip[fare < "70"]/@n: 4
            //trip[to = $odd]/@n
              (nothing has to = "x' or to != 'x")
        "#]],
    );
}
