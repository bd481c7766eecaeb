//! Tables come to take more, and keep what they have.

use coxml_sql::store::{Engine, Kind, Load, Table, Test};

use crate::place::{NULL, Place, fails, finish, insert, names, refers, table};

crate::on_each_engine!(
    constraints_go_and_others_stay,
    a_dropped_load_loosens_nothing,
    what_users_added_stays,
    a_key_widens_with_what_refers_to_it,
    long_integers_are_never_rounded,
    narrowing_is_refused,
);

fn strict() -> [Table; 2] {
    let mut item = table("item", &[("size", Kind::Integer), ("code", Kind::Key), ("bin", Kind::Integer)]);
    item.columns[1].required = true;
    item.checks = vec![Test::OneOf("size".into(), names(&["1", "2"])), Test::AtLeast("id".into(), 1)];
    item.unique = vec![names(&["code"]), names(&["bin", "id"])];
    item.indexes = vec![names(&["size"])];
    item.foreign = vec![refers("bin", "part", "id", false), refers("id", "part", "id", false)];
    let mut part = table("part", &[("item", Kind::Integer)]);
    part.foreign = vec![refers("item", "item", "id", true)];
    [item, part]
}

fn loose() -> [Table; 2] {
    let [mut item, part] = strict();
    (item.columns[1].kind, item.columns[1].required) = (Kind::Text, false);
    item.checks[0] = Test::OneOf("size".into(), names(&["1", "2", "big"]));
    item.unique.clear();
    item.foreign.pop();
    [item, part]
}

const FIRST: &[(usize, &[&str])] = &[(0, &["1", "2", "a", "1"]), (1, &["1", "1"])];

fn loosening(place: &Place, old: &[Table], new: &[Table]) -> Load {
    let mut load = place.begin();
    old.iter().zip(new).for_each(|(old, new)| load.loosen(old, new).unwrap());
    load.open(new).unwrap();
    load
}

fn constraints_go_and_others_stay(place: &Place) {
    place.create(&strict(), FIRST);
    let rows: &[(usize, &[&str])] = &[(1, &["9", "3"]), (0, &["2", "big", "a", NULL]), (0, &["3", NULL, "a", "9"])];
    finish(loosening(place, &strict(), &loose()), rows).unwrap();
    assert_eq!(place.rows(&loose()[0]), [["1", "2", "a", "1"], ["2", "big", "a", NULL], ["3", NULL, "a", "9"]]);
    assert_eq!(place.tables(), ["item", "part"]);
    for row in ["1, NULL, NULL, NULL", "0, NULL, NULL, NULL", "4, 'small', NULL, NULL", "4, NULL, NULL, 7"] {
        place.refuses(&format!("INSERT INTO item VALUES ({row})"));
    }
    place.refuses("INSERT INTO part VALUES (2, 7)");
    place.run("UPDATE item SET bin = NULL; DELETE FROM item WHERE id = 3");
    assert_eq!(place.rows(&loose()[1]), [["1", "1"]]);

    let mut loosest = loose();
    loosest[0].checks.clear();
    loosest[0].foreign.clear();
    finish(loosening(place, &loose(), &loosest), &[(0, &["0", "small", NULL, "7"])]).unwrap();
}

fn a_dropped_load_loosens_nothing(place: &Place) {
    place.create(&strict(), FIRST);
    let mut load = loosening(place, &strict(), &loose());
    for id in 2..40_000 {
        insert(&mut load, 0, &[&id.to_string(), "big", "a", NULL]).unwrap();
    }
    drop(load);
    assert_eq!(place.rows(&strict()[0]), [["1", "2", "a", "1"]]);
    assert_eq!(place.tables(), ["item", "part"]);
    place.refuses("UPDATE item SET size = NULL");
}

fn what_users_added_stays(place: &Place) {
    place.create(&strict(), FIRST);
    place.run(
        "ALTER TABLE item ADD COLUMN note VARCHAR(9) DEFAULT 'none'; UPDATE item SET note = 'mine';
         CREATE UNIQUE INDEX notes ON item (note); CREATE VIEW noted AS SELECT id, note FROM item;
         CREATE TABLE log (id BIGINT)",
    );
    place.run(match place.engine {
        Engine::Sqlite => "CREATE TRIGGER logs AFTER INSERT ON ITEM BEGIN INSERT INTO log VALUES (new.id); END",
        Engine::Mysql => "CREATE TRIGGER logs AFTER INSERT ON item FOR EACH ROW INSERT INTO log VALUES (new.id)",
        Engine::Postgres => {
            "CREATE FUNCTION logs() RETURNS trigger AS 'BEGIN INSERT INTO log VALUES (new.id); RETURN new; END'
             LANGUAGE plpgsql; CREATE TRIGGER logs AFTER INSERT ON item FOR EACH ROW EXECUTE FUNCTION logs()"
        }
    });
    finish(loosening(place, &strict(), &loose()), &[(0, &["2", "big", "a", NULL])]).unwrap();
    assert_eq!(place.rows(&table("noted", &[("note", Kind::Text)])), [["1", "mine"], ["2", "none"]]);
    assert_eq!(place.rows(&table("log", &[])), [["2"]]);
    place.refuses("UPDATE item SET note = 'same'");

    let mut loosest = loose();
    loosest[0].columns[2].kind = Kind::Text;
    finish(loosening(place, &loose(), &loosest), &[]).unwrap();
    assert_eq!(place.rows(&table("noted", &[("note", Kind::Text)])).len(), 2);
}

fn a_key_widens_with_what_refers_to_it(place: &Place) {
    let tables = |kind| {
        let (mut tag, mut using) = (table("tag", &[("name", kind)]), table("using", &[("tag", kind)]));
        tag.unique = vec![names(&["name"])];
        using.foreign = vec![refers("tag", "tag", "name", true)];
        [tag, using]
    };
    let (old, new) = (tables(Kind::Integer), tables(Kind::Key));
    place.create(&old, &[(0, &["1", "7"]), (1, &["1", "7"])]);
    finish(loosening(place, &old, &new), &[(1, &["2", "07"]), (0, &["2", "07"])]).unwrap();
    place.run("DELETE FROM tag WHERE id = 1");
    assert_eq!(place.rows(&new[1]), [["2", "07"]]);
}

fn long_integers_are_never_rounded(place: &Place) {
    let (old, new) = ([table("a", &[("n", Kind::Integer)])], [table("a", &[("n", Kind::Number)])]);
    place.create(&old, &[(0, &["1", "999999999999999"]), (0, &["2", "9007199254740993"])]);
    if place.engine == Engine::Mysql {
        let mut load = place.begin();
        fails(load.loosen(&old[0], &new[0]).and_then(|()| load.open(&new)), "would round 9007199254740993");
        place.run("DELETE FROM a WHERE id = 2");
    }
    let before = place.rows(&old[0]);
    finish(loosening(place, &old, &new), &[(0, &["3", "2.5"])]).unwrap();
    assert_eq!(place.rows(&new[0]), [before, vec![names(&["3", "2.5"])]].concat());
}

fn narrowing_is_refused(place: &Place) {
    fails(place.begin().loosen(&loose()[0], &strict()[0]), "column size would take less");
    fails(place.begin().loosen(&strict()[0], &strict()[1]), "must stay");
}

#[test]
fn sqlite_does_not_copy_a_table_that_a_user_has_redefined() {
    let place = Place::new(Engine::Sqlite).unwrap();
    place.run("CREATE TABLE item (id INTEGER PRIMARY KEY, size INTEGER DEFAULT 1, code TEXT, bin INTEGER)");
    let mut load = place.begin();
    load.loosen(&strict()[0], &loose()[0]).unwrap();
    fails(load.commit(), "table item: it cannot be loosened");
}
