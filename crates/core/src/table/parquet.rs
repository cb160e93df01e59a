//! Tables as Parquet bytes.

use arrow_array::RecordBatch;
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::column::Column;
use super::frame::Table;
use super::unit::Unit;
use crate::error::{Error, Result};

/// The same table always gives the same bytes.
pub fn encode(table: &Table) -> Result<Vec<u8>> {
    let units: serde_json::Map<String, serde_json::Value> =
        table.names().filter_map(|name| Some((name.to_owned(), Unit::of(name)?.symbol().into()))).collect();
    // pandas drops the fields' metadata, but reads this key into `DataFrame.attrs`.
    let attributes = KeyValue::new("PANDAS_ATTRS".to_owned(), serde_json::json!({ "units": units }).to_string());
    let properties = WriterProperties::builder()
        .set_created_by("talweg".to_owned())
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_key_value_metadata(Some(vec![attributes.clone()]))
        .build();
    let write = || -> parquet::errors::Result<Vec<u8>> {
        let mut batch = table.to_batch()?;
        batch.schema_metadata_mut().insert(attributes.key.clone(), attributes.value.clone().unwrap_or_default());
        let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties))?;
        writer.write(&batch)?;
        writer.into_inner()
    };
    write().map_err(|error| Error::failure("cannot write a table as Parquet").cause(error.to_string()))
}

pub fn damaged(error: &dyn std::fmt::Display) -> Error {
    let hint = "write the file again, with Snappy, Zstandard, gzip, LZ4 or no compression";
    Error::input("cannot read the Parquet file").cause(error.to_string()).hint(hint)
}

/// How many values a file says that it holds.
pub fn cells(bytes: Bytes) -> Result<usize> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(bytes).map_err(|error| damaged(&error))?;
    let chunks = builder.metadata().row_groups().iter().flat_map(|group| group.columns());
    Ok(chunks.fold(0, |cells: usize, chunk| cells.saturating_add(chunk.num_values() as usize)))
}

/// Whether a file holds more than so many bytes. A text is stored once and can stand in a million rows, so the
/// rows are counted a few at a time.
pub fn unpacks_past(bytes: Bytes, most_bytes: usize) -> Result<bool> {
    let plain = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let builder =
        ParquetRecordBatchReaderBuilder::try_new_with_options(bytes, plain).map_err(|error| damaged(&error))?;
    let chunks = builder.metadata().row_groups().iter().flat_map(|group| group.columns());
    let stored = chunks.fold(1, |sum: usize, chunk| sum.saturating_add(chunk.uncompressed_size() as usize));
    if stored > most_bytes {
        return Ok(true);
    }
    // No row is longer than all that is stored.
    let rows = (most_bytes / stored).clamp(8, 1 << 16);
    let mut total = 0;
    for batch in builder.with_batch_size(rows).build().map_err(|error| damaged(&error))? {
        let batch = batch.map_err(|error| damaged(&error))?;
        total +=
            batch.columns().iter().map(|array| array.to_data().get_slice_memory_size().unwrap_or(0)).sum::<usize>();
        if total > most_bytes {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn batch(bytes: Bytes) -> Result<RecordBatch> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(bytes).map_err(|error| damaged(&error))?;
    let schema = builder.schema().clone();
    let reader = builder.with_batch_size(1 << 20).build().map_err(|error| damaged(&error))?;
    let batches = reader.collect::<std::result::Result<Vec<_>, _>>().map_err(|error| damaged(&error))?;
    arrow_select::concat::concat_batches(&schema, &batches).map_err(|error| damaged(&error))
}

/// A table that talweg wrote.
pub fn decode(bytes: Bytes) -> Result<Table> {
    let batch = batch(bytes)?;
    let schema = batch.schema();
    let columns = schema.fields().iter().zip(batch.columns()).map(|(field, array)| {
        let column = Column::from_array(array).map_err(|error| error.within(format!("column `{}`", field.name())))?;
        Ok((field.name().clone(), column))
    });
    Table::new(columns.collect::<Result<Vec<_>>>()?)
}
