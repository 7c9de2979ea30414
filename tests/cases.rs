//! The small cases in `tests/cases/`, each of which states its right answer.
//!
//! A case's `station` is a document or a file beside it. Each file in `history` is uploaded and
//! learnt. It is planned with `options` and replanned with each of `news`, whose `patch` first changes
//! the project. `expect` is held against the last plan and its evaluation.

use serde_json::{Value, json};

use crate::harness::{Client, Server, file, id};

/// What the service has said so far in one case.
struct Story<'a> {
    client: &'a Client,
    folder: &'a str,
    warnings: Vec<Value>,
}

fn over(mut defaults: Value, more: &Value) -> Value {
    defaults.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    defaults
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

impl Story<'_> {
    /// The answer, or the words of a refusal.
    fn send(&mut self, method: &str, path: &str, body: &Value) -> Result<Value, String> {
        let named = |name: &str| file(&format!("{}/{name}", self.folder));
        let answer = self.client.send(
            method,
            path,
            body.as_str().map_or_else(|| body.to_string().into(), named),
        );
        if answer.status >= 400 {
            return Err(answer.text());
        }
        let answer = answer.expect(answer.status);
        self.warnings.extend_from_slice(items(&answer["warnings"]));
        Ok(answer)
    }

    fn job(&mut self, path: &str, options: &Value) -> Result<Value, String> {
        let job = format!("/v1/jobs/{}", id(&self.send("POST", path, options)?));
        let job = self.client.watch(&job, |job| !job["finished_at"].is_null());
        let url = job["result_url"].as_str().ok_or_else(|| job["error"].to_string())?;
        let result = self.client.get(url).expect(200);
        self.warnings.extend_from_slice(items(&result["warnings"]));
        Ok(result)
    }

    /// The last plan and its evaluation. Searches count rounds, so that no machine is too slow.
    fn tell(&mut self, case: &Value) -> Result<(Value, Value), String> {
        let search = |options: &Value| {
            over(over(json!({}), options), &json!({"iterations": 100, "time_limit_s": null}))
        };
        let project =
            format!("/v1/projects/{}", id(&self.send("POST", "/v1/projects", &case["station"])?));
        for name in items(&case["history"]) {
            self.send("POST", &format!("{project}/quality-records"), name)?;
        }
        if !items(&case["history"]).is_empty() {
            self.job(&format!("{project}/models"), &json!({}))?;
        }
        let mut plan = self.job(&format!("{project}/plans"), &search(&case["options"]))?;
        for news in items(&case["news"]) {
            let mut news = search(news);
            if let Some(patch) = news.as_object_mut().unwrap().remove("patch") {
                self.send("PATCH", &project, &patch)?;
            }
            self.warnings.clear();
            plan = self.job(&format!("/v1/plans/{}/replans", id(&plan)), &news)?;
        }
        let options = over(json!({"scenarios": 4000}), &case["evaluation"]);
        let report = self.job(&format!("/v1/plans/{}/evaluations", id(&plan)), &options)?;
        Ok((plan, report))
    }

    fn mistakes(&mut self, case: &Value) -> Vec<String> {
        let expect = &case["expect"];
        let warns = regex::Regex::new(expect["warns"].as_str().unwrap_or_default()).unwrap();
        let (plan, report) = match self.tell(case) {
            Ok(results) => results,
            Err(words) if entries(expect).all(|own| own.0 == "warns") && warns.is_match(&words) => {
                return Vec::new();
            }
            Err(words) => return vec![format!("refused: {words}")],
        };
        let mut mistakes = Vec::new();
        let mut hold = |is_right: bool, what: &str, found: &Value, right: &Value| {
            mistakes.extend((!is_right).then(|| format!("{what} is {found}, against {right}")));
        };
        let slot = |id: &str| {
            items(&plan["operations"]).iter().find(|own| own["id"] == id).unwrap_or(&Value::Null)
        };
        let (makespan, right) = (&plan["makespan"], &expect["makespan"]);
        hold(right.is_null() || makespan == right, "the makespan", makespan, right);
        for edge in ["start", "end"] {
            for (id, right) in entries(&expect[edge]) {
                let stamp = slot(id)[format!("{edge}_at")].as_str().filter(|_| right.is_string());
                let found = stamp.map_or_else(|| slot(id)[edge].clone(), |text| text[..16].into());
                hold(found == *right, &format!("the {edge} of {id}"), &found, right);
            }
        }
        for (id, right) in entries(&expect["crew"]) {
            let found: Value =
                items(&slot(id)["crew"]).iter().map(|seat| seat["worker"].clone()).collect();
            hold(found == *right, &format!("the crew of {id}"), &found, right);
        }
        for (kind, sign) in [("at_most", 1.0), ("at_least", -1.0)] {
            for (field, bound) in entries(&expect[kind]) {
                let keeps =
                    sign * report[field].as_f64().unwrap() <= sign * bound.as_f64().unwrap();
                hold(keeps, field, &report[field], bound);
            }
        }
        let (found, right) = (&report["first_pass_yield"], &expect["yield"]);
        let is_near =
            right.as_f64().is_none_or(|right| (found.as_f64().unwrap() - right).abs() <= 0.04);
        hold(is_near, "the yield", found, right);
        let said = Value::from(self.warnings.clone());
        hold(warns.is_match(&said.to_string()), "what is warned of", &said, &expect["warns"]);
        mistakes
    }
}

fn assert_cases(name: &str) {
    let (server, folder) = (Server::start(), format!("tests/cases/{name}"));
    let files = std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let names = files.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let cases: Vec<String> = names.filter(|name| name.ends_with(".case.json")).collect();
    assert!(!cases.is_empty());
    let wrong = cases.iter().flat_map(|name| {
        let case = serde_json::from_slice(&file(&format!("{folder}/{name}"))).unwrap();
        let mistakes =
            Story { client: &server, folder: &folder, warnings: Vec::new() }.mistakes(&case);
        mistakes.into_iter().map(move |mistake| format!("{name}: {mistake}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn plans_and_replans_come_out_right() {
    assert_cases("engine");
}

#[test]
fn history_as_plants_keep_it_comes_out_right() {
    assert_cases("history");
}

#[test]
fn shifts_as_plants_run_them_come_out_right() {
    assert_cases("shifts");
}

#[test]
fn times_that_vary_come_out_right() {
    assert_cases("times");
}

#[test]
fn files_mean_what_their_own_programs_mean() {
    assert_cases("files");
}
