//! `params_from`: parameters that a table gives.

use talweg_core::error::{Error, Result};
use talweg_core::files::File;
use talweg_core::table::read;
use talweg_core::yaml::{Location, Node, Scope};

/// Adds the parameters of a table with the columns `parameter` and `value`, such as a fit's result.
pub fn params_from(file: &File, params: &mut Scope) -> Result<()> {
    let sheet = read::sheet(file, &read::Options::default())?;
    let at = |row| Location { line: sheet.line(row), ..Location::start_of(file.source.clone()) };
    let column = |name| sheet.table.column(name).map_err(|error| error.at(at(None)));
    for (row, (name, value)) in column("parameter")?.cells().zip(column("value")?.cells()).enumerate() {
        let (name, at) = (name.to_string(), at(Some(row)));
        let value = Node::plain(&value.to_string(), &at);
        if name.contains('.') {
            params.set(&name, value).map_err(|error| error.at(&at))?;
        } else if let Some(first) = params.get(&name) {
            return Err(Error::input(format!("the parameter `{name}` is given twice"))
                .cause(format!("it is also at {}", first.at))
                .hint("remove one of them")
                .at(&at));
        } else {
            params.insert(&name, value);
        }
    }
    Ok(())
}
