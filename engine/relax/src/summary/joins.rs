//! Where `//` leads from a row of a database.

/// The most routes that `//` follows from one row. Routes of one more join are added only if they all fit.
const MOST_ROUTES: usize = 256;
/// The most joins on one of them.
const MOST_JOINS: usize = 12;

/// Which tables a foreign key joins, in either direction. Tables are numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Joins {
    /// Each list is sorted.
    neighbours: Vec<Vec<usize>>,
}

impl Joins {
    /// Takes the number of tables, and the two tables of each key.
    pub fn new(tables: usize, keys: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut neighbours = vec![Vec::new(); tables];
        for (from, to) in keys {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    /// The tables that are one join away.
    pub fn neighbours(&self, table: usize) -> &[usize] {
        &self.neighbours[table]
    }

    /// The shortest routes from a table to each other, shortest first, as the tables that they pass after it.
    ///
    /// None starts by going back to where the row was reached from, and only a key of its own leads back to `start`.
    pub fn routes(&self, start: usize, came_from: Option<usize>) -> Vec<Vec<usize>> {
        let onward = self.neighbours(start).iter().filter(|&&next| Some(next) != came_from);
        let mut routes: Vec<Vec<usize>> = onward.map(|&next| vec![next]).collect();
        let (mut is_reached, mut longest) = (vec![false; self.neighbours.len()], 0);
        is_reached[start] = true;
        for joins in 1..MOST_JOINS {
            routes[longest..].iter().for_each(|route| is_reached[route[joins - 1]] = true);
            let mut longer = Vec::new();
            for route in routes[longest..].iter().filter(|route| route[0] != start) {
                let new = self.neighbours(route[joins - 1]).iter().filter(|&&next| !is_reached[next]);
                longer.extend(new.map(|&next| [route.as_slice(), &[next]].concat()));
            }
            if longer.is_empty() || routes.len() + longer.len() > MOST_ROUTES {
                break;
            }
            longest = routes.len();
            routes.extend(longer);
        }
        routes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn routes_are_the_shortest_and_never_start_backward() {
        // A square with a tail at 2, and a key from 0 to itself.
        let joins = Joins::new(5, [(0, 0), (0, 1), (1, 2), (2, 3), (3, 0), (4, 2)]);
        assert_eq!(joins.routes(0, None), [&[0][..], &[1], &[3], &[1, 2], &[3, 2], &[1, 2, 4], &[3, 2, 4]]);
        assert_eq!(joins.routes(0, Some(1)), [&[0][..], &[3], &[3, 2], &[3, 2, 1], &[3, 2, 4]]);
        assert!(joins.routes(4, Some(2)).is_empty());
    }

    #[test]
    fn a_dense_schema_has_a_bounded_number_of_routes() {
        let layers = (0..90).flat_map(|from| (0..10).map(move |to| (from, from / 10 * 10 + 10 + to)));
        assert_eq!(Joins::new(100, layers).routes(0, None).len(), 10 + 10 * 19);
    }
}
