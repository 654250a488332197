//! Keeping a table's metadata true when its columns are renamed, removed or changed.

use arrow_schema::{DataType, Metadata, TimeUnit};
use serde_json::{Value, json};

/// How a table differs from the one that it was made from.
pub struct Change<'a> {
    /// The names of the old table's columns.
    pub before: Vec<&'a str>,
    /// The new table's columns.
    pub after: Vec<NewColumn<'a>>,
    /// How many rows there are, unless they are the old ones in their old order.
    pub rows: Option<u64>,
}

/// A column of the new table.
pub struct NewColumn<'a> {
    /// The name that the column has now.
    pub name: &'a str,
    /// The old column that it was made from, if that is known.
    pub origin: Option<usize>,
    /// The type that the column now has, or `None` if it is untouched.
    pub new_type: Option<DataType>,
}

impl Change<'_> {
    /// The old table's metadata, made true for the new one.
    pub fn metadata(&self, old: &Metadata) -> Metadata {
        old.iter().filter_map(|(key, value)| Some((key, self.entry(key, value)?))).collect()
    }

    /// What an entry becomes. One that describes the columns, and cannot be put right, goes.
    pub(crate) fn entry(&self, key: &str, value: &str) -> Option<String> {
        let rewrite = match key {
            "pandas" => Change::pandas,
            "geo" => Change::geo,
            "org.apache.spark.sql.parquet.row.metadata" => Change::spark,
            _ if self.has_same_columns() || !describes_columns(key) => return Some(value.into()),
            _ => return None,
        };
        if self.has_same_columns() && self.rows.is_none() {
            return Some(value.into());
        }
        rewrite(self, serde_json::from_str(value).ok()?).map(|json| json.to_string())
    }

    fn has_same_columns(&self) -> bool {
        let is_same = |(place, new): (usize, &NewColumn)| {
            new.new_type.is_none() && new.origin == Some(place) && new.name == self.before[place]
        };
        self.before.len() == self.after.len() && self.after.iter().enumerate().all(is_same)
    }

    /// What an old column became. A column that a step wrote to has no origin, and is known by its name.
    fn successor_of(&self, name: &str) -> Option<&NewColumn<'_>> {
        let is_from = |new: &&NewColumn| new.origin.is_some_and(|origin| self.before[origin] == name);
        let is_named = |new: &&NewColumn| new.origin.is_none() && new.name == name;
        self.after.iter().find(is_from).or_else(|| self.after.iter().find(is_named))
    }

    fn untouched_name(&self, name: &str) -> Option<&str> {
        self.successor_of(name).filter(|new| new.new_type.is_none()).map(|new| new.name)
    }

    /// For each new column, the description of the one that it was. They have their names under `key`.
    fn descriptions<'j>(&self, all: &'j Value, key: &str) -> Option<Vec<Option<&'j Value>>> {
        let named = all.as_array()?.iter().filter_map(|one| Some((one[key].as_str()?, one)));
        let mut named: foldhash::HashMap<_, _> = named.collect();
        let mut found = Vec::from_iter(self.after.iter().map(|new| named.remove(self.before[new.origin?])));
        for (new, found) in self.after.iter().zip(&mut found) {
            if new.origin.is_none() {
                *found = named.remove(new.name);
            }
        }
        Some(found)
    }

    fn pandas(&self, mut json: Value) -> Option<Value> {
        let mut columns = Vec::new();
        let mut has_new_label = false;
        for (new, old) in self.after.iter().zip(self.descriptions(&json["columns"], "field_name")?) {
            if old.is_none() && new.new_type.is_none() {
                continue;
            }
            let mut column = old.cloned().unwrap_or_else(|| json!({}));
            if column["field_name"] != new.name {
                column["name"] = new.name.into();
                column["field_name"] = new.name.into();
                has_new_label = true;
            }
            if let Some(data_type) = &new.new_type {
                let TypeNames { pandas, numpy, .. } = type_names(data_type);
                column["pandas_type"] = pandas.into();
                column["numpy_type"] = numpy.into();
                column["metadata"] =
                    if pandas == "datetimetz" { json!({"timezone": "UTC"}) } else { Value::Null };
            }
            columns.push(column);
        }
        json["columns"] = columns.into();
        let index = |level: &Value| match (level.as_str(), self.rows) {
            (Some(name), _) => Some(self.successor_of(name)?.name.into()),
            (None, Some(rows)) => {
                Some(json!({"kind": "range", "name": null, "start": 0, "stop": rows, "step": 1}))
            }
            (None, None) => Some(level.clone()),
        };
        json["index_columns"] = json["index_columns"].as_array()?.iter().filter_map(index).collect();
        // pandas would try to make a number, a date or a tuple of the new label.
        let levels = &json["column_indexes"];
        if has_new_label && (levels[0]["pandas_type"] != "unicode" || !levels[1].is_null()) {
            json["column_indexes"] = json!([]);
        }
        Some(json)
    }

    /// Rewrites GeoParquet's metadata. A geometry that a step wrote to is only text.
    fn geo(&self, mut json: Value) -> Option<Value> {
        let mut columns = serde_json::Map::new();
        for (name, column) in json["columns"].as_object()? {
            let Some(name) = self.untouched_name(name) else { continue };
            let mut column = column.as_object()?.clone();
            if self.rows.is_some() {
                column.shift_remove("bbox");
            }
            if column.get_mut("covering").is_some_and(|covering| self.follow_covering(covering).is_none()) {
                column.shift_remove("covering");
            }
            columns.insert(name.into(), column.into());
        }
        let primary = json["primary_column"].as_str().and_then(|name| self.untouched_name(name));
        json["primary_column"] = primary.or(columns.keys().next().map(String::as_str))?.into();
        json["columns"] = columns.into();
        Some(json)
    }

    /// A covering gives a path to each side of a row's bounding box.
    fn follow_covering(&self, covering: &mut Value) -> Option<()> {
        for path in covering.get_mut("bbox")?.as_object_mut()?.values_mut() {
            path[0] = self.untouched_name(path[0].as_str()?)?.into();
        }
        Some(())
    }

    /// Rewrites Spark's schema. Spark believes it rather than the file's own, and keeps in it the types that only
    /// Spark has.
    fn spark(&self, mut json: Value) -> Option<Value> {
        let field = |(new, old): (&NewColumn, Option<&Value>)| {
            let mut field = match &new.new_type {
                Some(data_type) => {
                    json!({"type": type_names(data_type).spark?, "nullable": true, "metadata": {}})
                }
                None => old?.clone(),
            };
            field["name"] = new.name.into();
            Some(field)
        };
        let old = self.descriptions(&json["fields"], "name")?;
        json["fields"] = self.after.iter().zip(old).map(field).collect::<Option<_>>()?;
        Some(json)
    }
}

/// Avro, Iceberg, Protocol Buffers, Thrift, R and Hugging Face each keep a schema of their own.
fn describes_columns(key: &str) -> bool {
    key.ends_with(".schema")
        || key.starts_with("parquet.proto.")
        || key.starts_with("thrift.")
        || matches!(key, "r" | "huggingface")
}

/// What pandas, NumPy and Spark call the type of a column of cells.
struct TypeNames {
    pandas: &'static str,
    numpy: &'static str,
    spark: Option<&'static str>,
}

fn type_names(data_type: &DataType) -> TypeNames {
    let names = |pandas, numpy, spark| TypeNames { pandas, numpy, spark };
    match data_type {
        DataType::Boolean => names("bool", "bool", Some("boolean")),
        DataType::Int64 => names("int64", "int64", Some("long")),
        DataType::Float64 => names("float64", "float64", Some("double")),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => names("datetimetz", "datetime64[ns]", None),
        DataType::Timestamp(..) => names("datetimetz", "datetime64[us]", Some("timestamp")),
        _ => names("unicode", "object", Some("string")),
    }
}
