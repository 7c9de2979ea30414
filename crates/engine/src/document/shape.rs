//! Reads JSON against a type's own OpenAPI schema, so that every fault is listed at once.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::fault::{Fault, Faults, nearest, step};

/// Reads any document or options object. `null` stands for an absent optional field.
pub fn from_json<T: ToSchema + DeserializeOwned>(value: Value) -> Result<T, Faults> {
    let (document, faults) = salvage(value);
    match document {
        Some(document) => faults.or(document),
        None => Err(faults),
    }
}

/// The faults that [`from_json`] would find in options that were built in code.
pub(crate) fn out_of_range<T: ToSchema + DeserializeOwned + Serialize + PartialEq>(
    options: &T,
) -> Faults {
    match from_json::<T>(serde_json::to_value(options).unwrap_or_default()) {
        // JSON has no number that is not finite, so such a one does not come back.
        Ok(read) if read != *options => {
            Fault::new("not_finite", "every number must be finite").at("").into()
        }
        read => read.err().unwrap_or_default(),
    }
}

/// The faults of `value`, and what is left once each faulty part is dropped or replaced by a
/// blank. Later checks can then add their own faults to the same list.
pub(crate) fn salvage<T: ToSchema + DeserializeOwned>(mut value: Value) -> (Option<T>, Faults) {
    let mut parts = Vec::new();
    T::schemas(&mut parts);
    let as_json = |schema| serde_json::to_value(schema).unwrap_or_default();
    let named = parts.into_iter().map(|(name, schema)| (name, as_json(schema))).collect();
    let mut reader = Reader { named: &named, pointer: String::new(), faults: Faults::default() };
    if !reader.read(&mut value, &as_json(T::schema())) {
        return (None, reader.faults);
    }
    match serde_json::from_value(value) {
        Ok(document) => (Some(document), reader.faults),
        Err(_) if !reader.faults.0.is_empty() => (None, reader.faults),
        Err(error) => (None, Fault::new("invalid_value", error.to_string()).at("").into()),
    }
}

struct Reader<'a> {
    named: &'a HashMap<String, Value>,
    pointer: String,
    faults: Faults,
}

impl<'a> Reader<'a> {
    fn fault(&mut self, code: &str, detail: String) -> bool {
        self.faults.add(code, self.pointer.clone(), detail);
        false
    }

    /// The plain schemas that `schema` allows, with references followed and `null` left out.
    fn choices<'s>(&self, schema: &'s Value, found: &mut Vec<&'s Value>)
    where
        'a: 's,
    {
        let reference = schema["$ref"].as_str().and_then(|path| path.rsplit('/').next());
        let list = ["oneOf", "anyOf", "allOf"].iter().find_map(|key| schema[key].as_array());
        if let Some(target) = reference.and_then(|name| self.named.get(name)) {
            self.choices(target, found);
        } else if let Some(list) = list {
            list.iter().for_each(|choice| self.choices(choice, found));
        } else if schema["type"] != "null" {
            found.push(schema);
        }
    }

    /// Whether `value` can be kept. Faults inside a list or an object are mended in place.
    fn read(&mut self, value: &mut Value, schema: &Value) -> bool {
        if value.is_null()
            && schema["type"].as_array().is_some_and(|types| types.contains(&"null".into()))
        {
            return true;
        }
        let mut choices = Vec::new();
        self.choices(schema, &mut choices);
        let Some(schema) = choices.iter().find(|choice| has_type(value, type_of(choice))) else {
            let wanted: Vec<&str> =
                choices.iter().map(|choice| in_words(type_of(choice))).collect();
            let detail = format!("expected {}, found {}", wanted.join(" or "), shown(value));
            return self.fault("wrong_type", detail);
        };
        match value {
            Value::Number(_) => self.number(value, schema),
            Value::String(text) => self.text(text, schema),
            Value::Array(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    if !self.inside(&index.to_string(), |this| this.read(item, &schema["items"])) {
                        *item = self.blank(&schema["items"]);
                    }
                }
                true
            }
            Value::Object(fields) => {
                self.object(fields, schema);
                true
            }
            Value::Bool(_) | Value::Null => true,
        }
    }

    fn inside(&mut self, key: &str, check: impl FnOnce(&mut Self) -> bool) -> bool {
        let length = self.pointer.len();
        self.pointer.push('/');
        self.pointer.push_str(&step(key));
        let keep = check(self);
        self.pointer.truncate(length);
        keep
    }

    fn number(&mut self, value: &mut Value, schema: &Value) -> bool {
        let number = value.as_f64().unwrap_or_default();
        let limit = |key: &str| schema[key].as_f64();
        if let Some(least) = limit("minimum").filter(|least| number < *least) {
            return self.fault("out_of_range", format!("{value} is below the minimum of {least}"));
        }
        if let Some(least) = limit("exclusiveMinimum").filter(|least| number <= *least) {
            return self.fault("out_of_range", format!("{value} must be above {least}"));
        }
        if let Some(most) = limit("maximum").filter(|most| number > *most) {
            return self.fault("out_of_range", format!("{value} is above the maximum of {most}"));
        }
        if type_of(schema) == "integer" && !value.is_i64() {
            if number.fract() != 0.0 {
                let advice = "if it is a time in hours, set `time_unit` to `minute`";
                return self.fault("not_whole", format!("{value} is not a whole number; {advice}"));
            }
            let unsigned = value.is_u64() && limit("minimum").is_some();
            if !unsigned && number.abs() >= 2f64.powi(53) {
                return self.fault("out_of_range", format!("{value} is too large"));
            }
            if !unsigned {
                *value = Value::from(number as i64);
            }
        }
        true
    }

    fn text(&mut self, text: &str, schema: &Value) -> bool {
        if text.contains('\0') {
            return self.fault("invalid_text", "text cannot hold the character U+0000".into());
        }
        if schema["minLength"].as_u64().is_some() && text.trim().is_empty() {
            return self.fault("empty_text", "this must not be empty".into());
        }
        match schema["enum"].as_array() {
            Some(known) if !known.iter().any(|name| name == text) => {
                let known: Vec<&str> = known.iter().filter_map(Value::as_str).collect();
                let detail = format!("{} is not one of {}", shown(&text.into()), known.join(", "));
                self.fault("unknown_value", detail)
            }
            _ => true,
        }
    }

    fn object(&mut self, fields: &mut Map<String, Value>, schema: &Value) {
        let known = schema["properties"].as_object();
        let required =
            || schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let missing: Vec<&str> =
            required().filter(|key| fields.get(*key).is_none_or(Value::is_null)).collect();
        fields.retain(|key, value| {
            self.inside(key, |this| match known.map(|known| (known, known.get(key))) {
                None => {
                    this.text(key, &Value::Null)
                        && this.read(value, &schema["additionalProperties"])
                }
                Some((_, Some(field))) => !value.is_null() && this.read(value, field),
                Some((known, None)) => {
                    let near =
                        nearest(key, known.keys().map(String::as_str)).map_or("", |near| near.0);
                    let key = shown(&key.as_str().into());
                    this.fault(
                        "unknown_field",
                        format!("unknown field {key}; the nearest known name is {near:?}"),
                    )
                }
            })
        });
        for key in missing {
            self.inside(key, |this| {
                this.fault("missing_field", format!("the field {key:?} is required"))
            });
        }
        for key in required() {
            if !fields.contains_key(key) {
                fields.insert(key.to_owned(), self.blank(&schema["properties"][key]));
            }
        }
    }

    /// The emptiest value of a schema.
    fn blank(&self, schema: &Value) -> Value {
        let mut choices = Vec::new();
        self.choices(schema, &mut choices);
        let Some(schema) = choices.first() else { return Value::Null };
        match type_of(schema) {
            "string" => schema["enum"].get(0).cloned().unwrap_or_else(|| "".into()),
            "integer" | "number" => 0.into(),
            "boolean" => false.into(),
            "array" => Value::Array(Vec::new()),
            _ => {
                let keys =
                    schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
                keys.map(|key| (key.to_owned(), self.blank(&schema["properties"][key]))).collect()
            }
        }
    }
}

fn type_of(schema: &Value) -> &str {
    let kind = &schema["type"];
    kind.as_str().or_else(|| kind[0].as_str()).unwrap_or("any")
}

fn has_type(value: &Value, kind: &str) -> bool {
    match kind {
        "string" => value.is_string(),
        "integer" | "number" => value.is_number(),
        "boolean" => value.is_boolean(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        _ => true,
    }
}

fn in_words(kind: &str) -> &'static str {
    match kind {
        "string" => "text",
        "integer" => "a whole number",
        "number" => "a finite number",
        "boolean" => "true or false",
        "array" => "a list",
        _ => "an object",
    }
}

fn shown(value: &Value) -> String {
    match value {
        Value::Array(_) => "a list".into(),
        Value::Object(_) => "an object".into(),
        Value::String(text) => format!("{:?}", text.chars().take(60).collect::<String>()),
        other => other.to_string(),
    }
}
