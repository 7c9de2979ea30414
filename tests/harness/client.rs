//! HTTP in few words.

use std::time::Duration;

use reqwest::header::HeaderMap;
use serde_json::{Value, json};

use super::{Process, eventually, file, stations};

#[derive(Clone)]
pub struct Client {
    /// Such as `http://127.0.0.1:40123`.
    pub url: String,
    http: reqwest::blocking::Client,
    headers: Vec<(String, String)>,
}

pub struct Answer {
    pub status: u16,
    pub bytes: Vec<u8>,
    headers: HeaderMap,
}

impl Client {
    /// Waits until the process serves.
    pub fn of(process: &mut Process) -> Self {
        let url = process.event("serving")["url"].as_str().unwrap().to_owned();
        let http =
            reqwest::blocking::Client::builder().no_proxy().timeout(Duration::from_secs(120));
        Self { url, http: http.build().unwrap(), headers: Vec::new() }
    }

    /// The same client, sending one more header.
    pub fn header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    pub fn send(&self, method: &str, path: &str, body: impl Into<Vec<u8>>) -> Answer {
        let mut request = self.http.request(method.parse().unwrap(), format!("{}{path}", self.url));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let response = request.body(body.into()).send().unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Answer { status, headers, bytes: response.bytes().unwrap().to_vec() }
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, "")
    }

    pub fn post(&self, path: &str, body: &Value) -> Answer {
        self.send("POST", path, body.to_string())
    }

    /// Creates a project, and gives its path.
    pub fn project(&self, station: &Value) -> String {
        format!("/v1/projects/{}", id(&self.post("/v1/projects", station).expect(201)))
    }

    /// Creates a project with its history from `examples/`, and gives its path.
    pub fn example(&self, name: &str) -> String {
        let station = file(&format!("examples/{name}/station.json"));
        let project = self.project(&serde_json::from_slice(&station).unwrap());
        let history = file(&format!("examples/{name}/history.csv"));
        self.send("POST", &format!("{project}/quality-records"), history).expect(200);
        project
    }

    /// Starts a job, and gives its path.
    #[track_caller]
    pub fn submit(&self, path: &str, options: &Value) -> String {
        let accepted = self.post(path, options);
        accepted.expect(202);
        accepted.header("location").to_owned()
    }

    /// Polls a job until `check` holds of it.
    #[track_caller]
    pub fn watch(&self, job: &str, check: impl Fn(&Value) -> bool) -> Value {
        eventually(job, || {
            let job = self.get(job).expect(200);
            let holds = check(&job);
            assert!(holds || job["finished_at"].is_null(), "the job ended as {job}");
            holds.then_some(job)
        })
    }

    /// Starts a search that runs until it is ended, and gives its project and its job.
    pub fn long_search(&self) -> (String, String) {
        let project = self.project(&stations::hard());
        let job = self.submit(&format!("{project}/plans"), &json!({"time_limit_s": 600}));
        (project, job)
    }

    /// Waits until this attempt at a search has a plan.
    #[track_caller]
    pub fn searching(&self, job: &str, attempt: u32) -> Value {
        self.watch(job, |job| job["attempts"] == attempt && job["best_makespan"].is_i64())
    }

    /// Stops a search, and gives its plan.
    #[track_caller]
    pub fn stop(&self, job: &str) -> Value {
        self.send("POST", &format!("{job}/stop"), "").expect(200);
        self.result(job)
    }

    /// Waits for a job to succeed, and gives its result.
    #[track_caller]
    pub fn result(&self, job: &str) -> Value {
        let job = self.watch(job, |job| job["status"] == "succeeded");
        assert_eq!(job["progress"], json!(1.0));
        self.get(job["result_url"].as_str().unwrap()).expect(200)
    }

    /// Runs a job to its end, and gives its result.
    #[track_caller]
    pub fn run(&self, path: &str, options: &Value) -> Value {
        self.result(&self.submit(path, options))
    }

    /// Every item of a list, page by page.
    pub fn items(&self, path: &str) -> Vec<Value> {
        let (mut items, mut next) = (Vec::new(), Some(path.to_owned()));
        while let Some(path) = next {
            let page = self.get(&path).expect(200);
            items.extend(page["items"].as_array().unwrap().iter().cloned());
            next = page["next"].as_str().map(str::to_owned);
        }
        items
    }
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    /// Empty if it was not sent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Checks the status, and gives the body as JSON, or null if it is something else.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        serde_json::from_slice(&self.bytes).unwrap_or_default()
    }

    /// Checks that this is a problem document with a fault of this code, and gives that fault.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> Value {
        let problem = self.expect(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(problem["status"], status);
        let fault =
            problem["errors"].as_array().unwrap().iter().find(|fault| fault["code"] == code);
        fault.unwrap_or_else(|| panic!("no fault {code} in {problem}")).clone()
    }
}

pub fn id(resource: &Value) -> &str {
    resource["id"].as_str().unwrap()
}
