//! What the basin example costs as its inspections grow rarer: `cargo run --release --example inspections`.

use talweg::arrow_array::cast::AsArray;
use talweg::arrow_array::types::{Float64Type, Int64Type};

fn main() -> Result<(), talweg::Error> {
    for inspection_years in [0.5, 1.0, 2.0] {
        let costs = talweg::Study::open("basin")?.set("inspection_years", inspection_years)?.table("costs")?;
        let strategies = costs["strategy"].as_primitive::<Int64Type>().values();
        let costs_eur = costs["cost_eur"].as_primitive::<Float64Type>().values();
        for (strategy, cost_eur) in strategies.iter().zip(costs_eur) {
            println!("every {inspection_years} years, strategy {strategy}: {:.0} k€", cost_eur / 1000.0);
        }
    }
    Ok(())
}
