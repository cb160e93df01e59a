//! The options that no other beats on both of two losses.

/// Whether each pair is on the front: no other is as low in both and lower in one.
pub fn front(losses: &[Option<(f64, f64)>]) -> Vec<bool> {
    // Adding zero makes -0 sort as 0.
    let known = losses.iter().enumerate().filter_map(|(index, loss)| loss.map(|(a, b)| ((a + 0.0, b + 0.0), index)));
    let mut order: Vec<((f64, f64), usize)> = known.collect();
    order.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut on_front = vec![false; losses.len()];
    let mut last: Option<(f64, f64)> = None;
    for (loss, index) in order {
        if last.is_none_or(|last| loss == last || loss.1 < last.1) {
            (on_front[index], last) = (true, Some(loss));
        }
    }
    on_front
}

/// Whether each pair of `losses` stands against all the `rivals`: none is as low in both and lower in one.
pub fn unbeaten(losses: &[Option<(f64, f64)>], rivals: &[Option<(f64, f64)>]) -> Vec<bool> {
    let on_front = rivals.iter().zip(front(rivals)).filter_map(|(rival, is_on)| rival.filter(|_| is_on));
    let mut rivals: Vec<(f64, f64)> = on_front.collect();
    rivals.sort_by(|a, b| a.0.total_cmp(&b.0));
    let stands = |loss: (f64, f64)| {
        // Along a front the second loss falls, so the last that is as low in the first is the strongest.
        let strongest = rivals[..rivals.partition_point(|rival| rival.0 <= loss.0)].last();
        strongest.is_none_or(|&rival| rival == loss || rival.1 > loss.1)
    };
    losses.iter().map(|loss| loss.is_some_and(stands)).collect()
}
