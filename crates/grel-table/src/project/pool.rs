//! The reconciliations of a project, as it stores them.

use foldhash::HashMap;
use grel_value::internal::{Arena, Candidate, Features, Judgment, Recon, Service, Val};
use serde::Deserialize;
use serde_json::{Value, json};

use super::lines::Lines;
use crate::Error;

/// Each reconciliation's JSON by its id. That is far smaller than what it parses into.
#[derive(Default)]
pub(super) struct Pool(HashMap<i64, Box<str>>);

impl Pool {
    pub(super) fn read(mut lines: Lines) -> Result<Pool, Error> {
        #[derive(Deserialize)]
        struct Entry {
            id: i64,
        }
        let mut pool = Pool::default();
        let mut is_recon = false;
        while let Some(line) = lines.next()? {
            if !line.starts_with('{') {
                is_recon = line.starts_with("reconCount=");
            } else if is_recon {
                pool.0.insert(lines.parse::<Entry>(&line)?.id, line.into());
            }
        }
        Ok(pool)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn get<'a>(&self, id: &str, arena: &'a Arena) -> Option<&'a Recon<'a>> {
        let id = id.parse().ok()?;
        let json: Value = self.0.get(&id)?.parse().ok()?;
        let text = |value: &Value| Some(&*arena.copy(value.as_str()?));
        let candidate = |json: &Value| {
            let types: Vec<Val<'a>> =
                json["types"].as_array().into_iter().flatten().filter_map(text).map(Val::Text).collect();
            let score = json["score"].as_f64().unwrap_or_default();
            Some(Candidate {
                id: text(&json["id"])?,
                name: text(&json["name"]),
                types: arena.slice(&types),
                score,
            })
        };
        let features = &json["f"];
        Some(
            arena.alloc(Recon {
                id,
                judgment: match json["j"].as_str() {
                    Some("matched") => Judgment::Matched,
                    Some("new") => Judgment::New,
                    Some("error") => Judgment::Error,
                    _ => Judgment::None,
                },
                action: text(&json["judgmentAction"]),
                step: json["judgmentHistoryEntry"].as_i64().unwrap_or_default(),
                matched: candidate(&json["m"]).map(|entity| arena.alloc(entity)),
                rank: json["matchRank"].as_u64().and_then(|rank| rank.try_into().ok()),
                candidates: arena
                    .slice(&Vec::from_iter(json["c"].as_array().into_iter().flatten().filter_map(candidate))),
                features: Features {
                    type_match: features[0].as_bool(),
                    name_match: features[1].as_bool(),
                    name_levenshtein: features[2].as_i64().and_then(|distance| distance.try_into().ok()),
                    name_word_distance: features[3].as_f64(),
                },
                service: Service {
                    address: text(&json["service"]),
                    identifier_space: text(&json["identifierSpace"]),
                    schema_space: text(&json["schemaSpace"]),
                },
                error: text(&json["e"]),
            }),
        )
    }
}

pub(super) fn to_json(recon: &Recon<'_>) -> Value {
    let candidate = |entity: &Candidate<'_>| {
        let types: Vec<&str> = entity.types.iter().filter_map(Val::as_text).collect();
        json!({"id": entity.id, "name": entity.name, "types": types, "score": entity.score})
    };
    let features = recon.features;
    let service = recon.service;
    let mut json = json!({
        "id": recon.id,
        "judgmentHistoryEntry": recon.step,
        "j": if recon.judgment == Judgment::Error { "error" } else { recon.judgment.name() },
        "m": recon.matched.map(candidate),
        "e": recon.error,
        "f": [features.type_match, features.name_match, features.name_levenshtein, features.name_word_distance],
        "c": recon.candidates.iter().map(candidate).collect::<Value>(),
        "service": service.address,
        "identifierSpace": service.identifier_space,
        "schemaSpace": service.schema_space,
        "judgmentAction": recon.action,
        "judgmentBatchSize": 1,
        "matchRank": recon.rank,
    });
    if let Some(fields) = json.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    json
}
