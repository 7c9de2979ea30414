//! The OpenAPI document, from the handlers and what the middleware adds to all of them.

use axum::Router;
use serde_json::{Map, Value, json};
use utoipa::OpenApi;
use utoipa_swagger_ui::{Config, SwaggerUi};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "firstpass",
        description = "Plans aircraft assembly stations with quality in mind. Post a station as a \
            project, add its quality history, train a model, plan, and evaluate the plan. Long \
            work answers 202 with a job to poll."
    ),
    tags(
        (name = "projects", description = "Stations and their revisions"),
        (name = "workers", description = "The people of a project, one at a time"),
        (name = "history", description = "Quality records to learn from"),
        (name = "models", description = "Trained quality models, and backtests"),
        (name = "plans", description = "Schedules with named crews"),
        (name = "evaluations", description = "How plans and methods hold under right shift"),
        (name = "advice", description = "What changes to a station would be worth"),
        (name = "jobs", description = "Background computations"),
        (name = "service", description = "Health and metrics"),
    ),
    components(schemas(super::Problem, crate::store::jobs::JobStatus))
)]
pub struct Frame;

/// Serves `/openapi.json`, and `/docs` from files inside the binary.
pub fn router(description: utoipa::openapi::OpenApi) -> Router {
    let mut document = json!(description);
    complete(&mut document);
    let config = Config::from("/openapi.json").validator_url("none");
    SwaggerUi::new("/docs").external_url_unchecked("/openapi.json", document).config(config).into()
}

fn complete(document: &mut Value) {
    let schemas = document["components"]["schemas"].clone();
    for (name, schema) in entries(&mut document["components"]["schemas"]) {
        flatten(schema, &schemas);
        // Without this, a generated client gets a second class for the items of each list.
        if let Some(item) = name.strip_prefix("Page_") {
            schema["properties"]["items"]["items"] =
                json!({"$ref": format!("#/components/schemas/{item}")});
        }
    }
    document["components"]["securitySchemes"] = json!({"key": {
        "type": "http", "scheme": "bearer",
        "description": "Made with `firstpass keys create`. None is needed until one has been made.",
    }});
    document["components"]["responses"] = json!({
        "Refused": problem("The request was refused, and nothing was changed. `errors` lists every fault"),
        "Failed": problem("503 with `Retry-After` while the database is away or the service is busy"),
    });
    for (path, item) in entries(&mut document["paths"]) {
        for (method, operation) in entries(item) {
            operation["responses"]["4XX"] = json!({"$ref": "#/components/responses/Refused"});
            operation["responses"]["5XX"] = json!({"$ref": "#/components/responses/Failed"});
            if path.starts_with("/v1/") || path == "/metrics" {
                operation["security"] = json!([{"key": []}, {}]);
            }
            if let ("post", Some(parameters)) = (&**method, operation["parameters"].as_array_mut())
            {
                parameters.push(json!({
                    "name": "Idempotency-Key", "in": "header", "required": false,
                    "description": "The same request with the same key acts once, for a day.",
                    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
                }));
            }
            if operation["parameters"].is_null() {
                operation.as_object_mut().map(|fields| fields.shift_remove("parameters"));
            }
        }
    }
}

fn entries(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

fn problem(description: &str) -> Value {
    let schema = json!({"$ref": "#/components/schemas/Problem"});
    json!({"description": description, "content": {"application/problem+json": {"schema": schema}}})
}

/// Writes an `allOf` as one object. Nothing could match it otherwise, because a station document
/// allows no fields beside its own.
fn flatten(schema: &mut Value, named: &Value) {
    let Some(parts) = schema["allOf"].as_array() else { return };
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for part in parts {
        let name = part["$ref"].as_str().and_then(|path| path.rsplit('/').next());
        let mut part = name.map_or(part, |name| &named[name]).clone();
        flatten(&mut part, named);
        properties.extend(part["properties"].as_object().cloned().unwrap_or_default());
        required.extend(part["required"].as_array().cloned().unwrap_or_default());
    }
    let description = schema["description"].as_str().unwrap_or_default();
    *schema = json!({
        "type": "object", "description": description, "required": required, "properties": properties,
    });
}
