//! The OpenAPI document, made from the routes and the types that they read and write.

use std::sync::Arc;

use coxml_net::Access;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;
use utoipa::openapi::RefOr;

use super::download::{CSV, XLSX};
use super::reply::{self, Reply};
use super::{Api, Body, Route, routes};

/// The schemas that others refer to, by name.
pub(super) type Components = Vec<(String, RefOr<utoipa::openapi::Schema>)>;
/// Gives a schema, and adds those that it refers to.
pub(super) type Schema = fn(&mut Components) -> Value;

/// Why a request has no result.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes what `coxml_net::status` writes")]
struct Error {
    /// The gRPC status, in lower case.
    code: String,
    /// The cause, in words.
    error: String,
    /// For a query that does not parse, where the fault starts and ends, in characters.
    span: Option<Vec<usize>>,
}

pub(super) fn schema<T: ToSchema>(components: &mut Components) -> Value {
    T::schemas(components);
    components.push((T::name().into_owned(), T::schema()));
    json!({"$ref": format!("#/components/schemas/{}", T::name())})
}

/// The schema of some of a type's fields.
pub(super) fn inline<T: ToSchema>(components: &mut Components, is_kept: impl Fn(&str) -> bool) -> Value {
    T::schemas(components);
    let mut schema = json!(T::schema());
    schema["properties"].as_object_mut().into_iter().for_each(|fields| fields.retain(|field, _| is_kept(field)));
    schema
}

pub(super) fn any_object(_: &mut Components) -> Value {
    json!({"type": "object"})
}

pub(super) async fn get(_: Arc<Api>) -> Reply {
    let mut components = Components::new();
    let item = |route: &Route| {
        (route.path.to_owned(), json!({route.method().as_str().to_lowercase(): operation(route, &mut components)}))
    };
    let paths: Map<String, Value> = routes().iter().map(item).collect();
    let schemas: Map<String, Value> = components.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
    let token = |description: &str| json!({"type": "http", "scheme": "bearer", "description": description});
    reply::json(&json!({
        "openapi": "3.1.0",
        "info": {"title": "coxml", "version": env!("CARGO_PKG_VERSION"), "description": "Cooperative XPath."},
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {"application": token("COXML_TOKEN"), "cluster": token("COXML_CLUSTER_TOKEN")},
        },
    }))
}

fn operation(route: &Route, components: &mut Components) -> Value {
    let content = |schema: Value| json!({"application/json": {"schema": schema}});
    let mut operation = json!({
        "operationId": route.path.trim_start_matches("/v1/").replace(['/', '.'], "_"),
        "summary": route.summary,
        // A server that has no token takes none.
        "security": match route.access {
            Access::Anyone => json!([]),
            Access::Application => json!([{"application": []}, {"cluster": []}, {}]),
            Access::Cluster => json!([{"cluster": []}, {}]),
        },
        "responses": {
            "200": {"description": "The result.", "content": content((route.reply)(components))},
            "default": {"description": "An error.", "content": content(schema::<Error>(components))},
        },
    });
    if let Some(Body { schema, sample }) = &route.request {
        let schema = schema(components);
        if schema["properties"].get("format").is_some() {
            [CSV, XLSX].into_iter().for_each(|kind| operation["responses"]["200"]["content"][kind] = json!({}));
        }
        let mut content = content(schema);
        content["application/json"]["example"] = serde_json::from_str(sample).unwrap_or_default();
        operation["requestBody"] = json!({"required": true, "content": content});
    }
    operation
}
