//! The Python wrapper of `examples/`, asked directly and through a cluster.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use expect_test::expect;

use crate::Folder;
use crate::servers::{Process, has};

const QUERIES: [&str; 7] = [
    "//recipe[minutes < 30][not(cuisine = 'Spanish')]/name",
    "//dish[ingredient = 'tomato']/title",
    "//Recipe[cuisine = 'turkish']/ingredients[last()]/item/text()",
    "//ingredients[item = 'onion' or grams > 800]/name",
    "//recipe[minutes = 20]/name at least 3",
    "//recipe/isbn",
    "//recipe[about(., soup)]",
];

#[test]
fn a_wrapper_in_python_gets_relaxed_answers() {
    if !has("Python 3.11 with grpcio-tools", &["python3", "-c", "import grpc_tools, tomllib"]) {
        return;
    }
    let folder = Folder::with(&[]);
    let python = |args: &[&str]| {
        let mut command = Command::new("python3");
        command.args(args).current_dir(env!("CARGO_MANIFEST_DIR")).env("PYTHONPATH", folder.0.path());
        command
    };
    let outputs = ["python", "grpc_python"].map(|kind| format!("--{kind}_out={}", folder.0.path().display()));
    let mut generate = python(&["-m", "grpc_tools.protoc", "-Iproto", "coxml/v1/twig.proto", "coxml/v1/wrapper.proto"]);
    assert!(generate.args(outputs).status().unwrap().success());
    let mut serve = python(&["examples/wrapper/toml_wrapper.py", "examples/wrapper/recipes.toml", "0"]);
    let mut wrapper = Process(serve.stdout(Stdio::piped()).spawn().unwrap());
    let source =
        format!("recipes={}", BufReader::new(wrapper.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());

    let cluster = folder.cluster(&[&source], &[]);
    let tables =
        [&[&*source][..], &["--server", &cluster.gateway.url]].map(|place| folder.run(&[&["table"], place].concat()));
    assert_eq!(tables[0].out, tables[1].out);
    expect![[r#"
        name,cuisine,minutes,ingredients/item,ingredients/grams
        Lentil soup,Turkish,35,red lentils; onion,250; 120
        Shakshuka,Tunisian,25,tomatoes; eggs; onion,600; 240; 100
        Gazpacho,Spanish,15,tomatoes; cucumber,900; 200
        3 rows in 5 columns: 3 recipe.
    "#]]
    .assert_eq(&format!("{}{}", tables[0].out, tables[0].err));
    let ask = |query, place: &[&str]| {
        let run = folder.run(&[&["query", query, "--format", "table"], place].concat());
        format!("$ {query}\n{}{}", run.out, run.err)
    };
    let direct = QUERIES.map(|query| ask(query, &[&source]));
    assert_eq!(QUERIES.map(|query| ask(query, &["--server", &cluster.gateway.url])), direct);
    expect![[r#"
        $ //recipe[minutes < 30][not(cuisine = 'Spanish')]/name
        //recipe[minutes < 30][not(cuisine = "Spanish")]/name
          as written
          1  Shakshuka  recipes.toml /recipes[1]/recipe[2]/name[1]

        1 answer.
        $ //dish[ingredient = 'tomato']/title
        //recipe[ingredients/item = "tomatoes"]/name
          dish → recipe; ingredient → ingredients, matched as item = "tomatoes"; title → name  (distance 1.46)
          1  Shakshuka  recipes.toml /recipes[1]/recipe[2]/name[1]
          2  Gazpacho   recipes.toml /recipes[1]/recipe[3]/name[1]

        2 answers, none as written.
        $ //Recipe[cuisine = 'turkish']/ingredients[last()]/item/text()
        //recipe[cuisine = "Turkish"]/ingredients[last()]/item/text()
          Recipe → recipe; cuisine matched as "Turkish"  (distance 0.10)
          1  onion  recipes.toml /recipes[1]/recipe[1]/ingredients[2]/item[1]

        1 answer, none as written.
        $ //ingredients[item = 'onion' or grams > 800]/name
        //ingredients[item = "onion"]/../name
          name in the enclosing recipe  (distance 0.75)
          1  Lentil soup  recipes.toml /recipes[1]/recipe[1]/name[1]
          2  Shakshuka    recipes.toml /recipes[1]/recipe[2]/name[1]

        //ingredients[grams > 800]/../name
          name in the enclosing recipe  (distance 0.75)
          3  Gazpacho     recipes.toml /recipes[1]/recipe[3]/name[1]

        3 answers, none as written.
        $ //recipe[minutes = 20]/name at least 3
        //recipe[minutes = 25]/name
          minutes matched as 25  (distance 0.73)
          1  Shakshuka    recipes.toml /recipes[1]/recipe[2]/name[1]

        //recipe[minutes = 15]/name
          minutes matched as 15  (distance 0.73)
          2  Gazpacho     recipes.toml /recipes[1]/recipe[3]/name[1]

        //recipe[minutes = 35]/name
          minutes matched as 35  (distance 0.89)
          3  Lentil soup  recipes.toml /recipes[1]/recipe[1]/name[1]

        3 answers, none as written.
        $ //recipe/isbn
        No answers.
          step 2 fails: no recipe has isbn
            there is cuisine, ingredients, minutes, name
        $ //recipe[about(., soup)]
        error: this wrapper cannot match about()
    "#]]
    .assert_eq(&direct.concat());

    // This wrapper refuses `about()`, so its texts are read.
    let run = |args: &[&str], place: &[&str]| folder.run(&[args, place, &["--format", "table"]].concat()).out;
    let commands = [&["search", "tomato +onions -turkish"][..], &["outline", "--value", "onions"], &["outline"]];
    let direct = commands.map(|args| run(args, &[&source]));
    let served = commands.map(|args| run(args, &["--server", &cluster.gateway.url]));
    assert_eq!(served.concat().replace(&format!("--server {}", cluster.gateway.url), "URL"), direct.concat());
    expect![[r#"
          1  tomatoes
             recipes.toml /recipes[1]/recipe[2]

        1 answer.
        recipes: 1 document, 8 paths

        Paths (* repeats)                   matches  filled  values
          /recipes/recipe/ingredients/item        2          onion

        Try next: coxml query '/recipes/recipe/ingredients/item[about(., "onions")]' URL
        recipes: 1 document, 8 paths

        Records
          recipe  3  name, cuisine, minutes, ingredients/grams*, ingredients/item*

        Paths (* repeats)    count  filled  values
          /recipes               1
            recipe*              3
              cuisine            3          Spanish | Turkish | Tunisian
              minutes            3          25 | 35 | 15
              name               3          Lentil soup | Shakshuka | Gazpacho
              ingredients*       7
                grams            7          240 | 600 | 250
                item             7          onion | tomatoes | red lentils

        Try next: coxml query '//recipe' URL
    "#]]
    .assert_eq(&direct.concat());

    drop(wrapper);
    assert!(ask(QUERIES[0], &["--server", &cluster.gateway.url]).contains("error: source recipes did not answer"));
}
