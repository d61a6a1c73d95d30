//! The stored format of every sequential queue. The core depends on nothing, so the part that
//! names serde is a macro, which each crate with the feature expands once.

use crate::CapacityError;
use core::fmt;

/// The most memory that a stored bound may claim for slots that hold no item.
const EMPTY_BYTES: usize = 256 << 20;

/// Items of no size take no input either, so nothing else would end a false length.
const ZERO_SIZED_ITEMS: usize = 1 << 20;

/// Why a queue cannot be read, and so also is not written.
#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    Bound(u64, CapacityError),
    BoundWouldBeLost(usize),
    NoBound,
    TooManyItems(usize),
    TooMuchRoom(usize),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bound(bound, cause) => write!(f, "invalid capacity {bound}: {cause}"),
            Self::BoundWouldBeLost(bound) => {
                write!(f, "a bare sequence cannot keep the queue's capacity of {bound}")
            }
            Self::NoBound => write!(f, "no capacity is given, but a ring needs one"),
            Self::TooManyItems(most) => write!(f, "too many items: the capacity is {most}"),
            Self::TooMuchRoom(bound) => write!(
                f,
                "capacity {bound} is too large: a stored queue may have {} MiB of empty slots",
                EMPTY_BYTES >> 20
            ),
        }
    }
}

/// Accepts a bound that some queue could have.
pub fn check_bound(bound: u64) -> Result<usize, Refusal> {
    let own = usize::try_from(bound).unwrap_or(usize::MAX);
    super::check_capacity::<()>(own).map(|()| own).map_err(|cause| Refusal::Bound(bound, cause))
}

/// Accepts `len` items of `T` under `bound`.
pub fn check_len<T>(bound: Option<usize>, len: usize) -> Result<(), Refusal> {
    let possible = (isize::MAX as usize).checked_div(size_of::<T>()).unwrap_or(ZERO_SIZED_ITEMS);
    let most = bound.unwrap_or(usize::MAX).min(possible);
    if len <= most { Ok(()) } else { Err(Refusal::TooManyItems(most)) }
}

/// The same, for a queue that allocates `slot_bytes` for each item that its bound allows.
pub fn check_whole<T>(bound: Option<usize>, len: usize, slot_bytes: usize) -> Result<(), Refusal> {
    check_len::<T>(bound, len)?;
    let is_too_roomy = |bound: &usize| (bound - len).saturating_mul(slot_bytes) > EMPTY_BYTES;
    bound.filter(is_too_roomy).map_or(Ok(()), |bound| Err(Refusal::TooMuchRoom(bound)))
}

/// Whether a sequence that a deserializer with this error type shows is a struct of ours.
///
/// MessagePack writes a struct as an array, and yet can claim to be human-readable: by a setting, or
/// whenever serde has buffered it for a tagged enum or a flattened field. Then nothing in the input
/// tells `[null, []]` from two items, and the error type is the only trace of the format.
pub fn writes_structs_as_arrays<Error>() -> bool {
    let name = core::any::type_name::<Error>();
    ["rmp", "msgpack", "messagepack"].iter().any(|format| name.contains(format))
}

/// Defines `write` and `read`, the two halves of the format.
#[doc(hidden)]
#[macro_export]
macro_rules! __stored_format {
    () => {
        use ::serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
        use ::serde::ser::{self, SerializeStruct};
        use ::serde::{Deserialize, Deserializer, Serialize, Serializer};
        use core::fmt;
        use core::marker::PhantomData;
        use $crate::internal::Vec;
        use $crate::internal::stored::{
            Refusal, check_bound, check_len, check_whole, writes_structs_as_arrays,
        };

        const FIELDS: &[&str] = &["capacity", "items"];

        fn write<'a, T: Serialize + 'a, S: Serializer>(
            serializer: S,
            (bound, slot_bytes): (Option<usize>, usize),
            items: impl ExactSizeIterator<Item = &'a T> + Clone,
        ) -> Result<S::Ok, S::Error> {
            struct List<I>(I);

            impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    serializer.collect_seq(self.0.clone())
                }
            }

            check_whole::<T>(bound, items.len(), slot_bytes).map_err(ser::Error::custom)?;
            let mut fields = serializer.serialize_struct("Queue", FIELDS.len())?;
            fields.serialize_field(FIELDS[0], &bound.map(|bound| bound as u64))?;
            fields.serialize_field(FIELDS[1], &List(items))?;
            fields.end()
        }

        /// `unbounded` and `bounded` build the queue, once its bound and items have passed. They take
        /// memory for the items alone.
        fn read<'de, T: Deserialize<'de>, Q, D: Deserializer<'de>>(
            deserializer: D,
            slot_bytes: usize,
            unbounded: Option<fn(Vec<T>) -> Q>,
            bounded: impl FnOnce(usize, Vec<T>) -> Result<Q, $crate::CapacityError>,
        ) -> Result<Q, D::Error> {
            let may_be_bare = unbounded.is_some()
                && deserializer.is_human_readable()
                && !writes_structs_as_arrays::<D::Error>();
            let whole = Whole { may_be_bare, item: PhantomData };
            let (bound, items) = match may_be_bare {
                true => deserializer.deserialize_any(whole)?,
                false => deserializer.deserialize_struct("Queue", FIELDS, whole)?,
            };
            let queue = match bound {
                Some(n) => check_whole::<T>(bound, items.len(), slot_bytes).and_then(|()| {
                    bounded(n, items).map_err(|cause| Refusal::Bound(n as u64, cause))
                }),
                None => unbounded.map(|build| build(items)).ok_or(Refusal::NoBound),
            };
            queue.map_err(de::Error::custom)
        }

        fn checked<E: de::Error>(bound: Option<u64>) -> Result<Option<usize>, E> {
            bound.map(check_bound).transpose().map_err(E::custom)
        }

        /// Reads a sequence as std's collections write it.
        struct Bare<T>(Vec<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Bare<T> {
            type Value = Vec<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a sequence")
            }

            fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Vec<T>, A::Error> {
                while let Some(item) = list.next_element()? {
                    self.0.push(item);
                }
                Ok(self.0)
            }
        }

        struct Whole<T> {
            /// Whether a sequence holds the items, and not the two fields.
            may_be_bare: bool,
            item: PhantomData<T>,
        }

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Whole<T> {
            type Value = (Option<usize>, Vec<T>);

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a queue's capacity and items")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
                if self.may_be_bare {
                    return Ok((None, Bare(Vec::new()).visit_seq(fields)?));
                }
                let missing = |count| de::Error::invalid_length(count, &self);
                let bound = checked(fields.next_element()?.ok_or_else(|| missing(0))?)?;
                let items = fields.next_element_seed(Items(bound, Vec::new()))?;
                Ok((bound, items.ok_or_else(|| missing(1))?))
            }

            fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
                let (mut bound, mut items) = (None, None);
                while let Some(field) = fields.next_key_seed(FieldNumber)? {
                    match field {
                        0 if bound.is_none() => bound = Some(checked(fields.next_value()?)?),
                        1 if items.is_none() => {
                            items =
                                Some(fields.next_value_seed(Items(bound.flatten(), Vec::new()))?);
                        }
                        _ => return Err(de::Error::duplicate_field(FIELDS[field])),
                    }
                }
                // A format with no null leaves the capacity out.
                Ok((bound.flatten(), items.ok_or_else(|| de::Error::missing_field(FIELDS[1]))?))
            }
        }

        /// Reads a field's name as its position in `FIELDS`.
        struct FieldNumber;

        impl<'de> DeserializeSeed<'de> for FieldNumber {
            type Value = usize;

            fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<usize, D::Error> {
                input.deserialize_identifier(self)
            }
        }

        impl Visitor<'_> for FieldNumber {
            type Value = usize;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("`capacity` or `items`")
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<usize, E> {
                let known = (0..FIELDS.len()).find(|&field| field as u64 == number);
                known.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(number), &self))
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
                let known = FIELDS.iter().position(|field| *field == name);
                known.ok_or_else(|| E::unknown_field(name, FIELDS))
            }

            fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<usize, E> {
                self.visit_str(core::str::from_utf8(name).unwrap_or("?"))
            }
        }

        /// Reads items under a bound. Memory follows the items that come, not the length claimed.
        struct Items<T>(Option<usize>, Vec<T>);

        impl<'de, T: Deserialize<'de>> DeserializeSeed<'de> for Items<T> {
            type Value = Vec<T>;

            fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Vec<T>, D::Error> {
                input.deserialize_seq(self)
            }
        }

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
            type Value = Vec<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of items")
            }

            fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Vec<T>, A::Error> {
                let allow = |len| check_len::<T>(self.0, len).map_err(de::Error::custom);
                allow(list.size_hint().unwrap_or(0))?;
                while let Some(item) = list.next_element()? {
                    allow(self.1.len() + 1)?;
                    self.1.push(item);
                }
                Ok(self.1)
            }
        }
    };
}

/// Defines the module `as_sequence`, beside `__stored_format`, for the types that implement its
/// `Sequence`. `$example` names one of them.
#[doc(hidden)]
#[macro_export]
macro_rules! __as_sequence {
    ($example:literal) => {
        /// Private, so that only this crate's queues have it.
        pub trait Sequence {
            type Item;

            fn bound(&self) -> Option<usize>;

            /// In the order in which they are stored.
            fn items(&self) -> impl Iterator<Item = &Self::Item>;
        }

        /// Stores an unbounded queue as std's collections do, as a bare sequence, in every format.
        /// Needs the `serde` feature.
        ///
        /// ```
        /// #[derive(serde::Serialize, serde::Deserialize)]
        /// struct Backlog {
        #[doc = concat!("    #[serde(with = \"", env!("CARGO_CRATE_NAME"), "::as_sequence\")]")]
        #[doc = concat!("    jobs: ", env!("CARGO_CRATE_NAME"), "::", $example, "<u8>,")]
        /// }
        ///
        /// let backlog: Backlog = serde_json::from_str(r#"{"jobs":[7]}"#).unwrap();
        /// assert_eq!(serde_json::to_string(&backlog).unwrap(), r#"{"jobs":[7]}"#);
        /// ```
        pub mod as_sequence {
            use super::*;

            /// Writes the items. Fails if the queue is bounded, since its bound would be lost.
            pub fn serialize<Q: Sequence<Item: Serialize>, S: Serializer>(
                queue: &Q,
                serializer: S,
            ) -> Result<S::Ok, S::Error> {
                match queue.bound() {
                    Some(bound) => Err(ser::Error::custom(Refusal::BoundWouldBeLost(bound))),
                    None => serializer.collect_seq(queue.items()),
                }
            }

            /// Reads items into an unbounded queue. Memory follows the items that are really there.
            pub fn deserialize<'de, Q, D>(deserializer: D) -> Result<Q, D::Error>
            where
                Q: Sequence<Item: Deserialize<'de>> + From<Vec<Q::Item>>,
                D: Deserializer<'de>,
            {
                deserializer.deserialize_seq(Bare(Vec::new())).map(Q::from)
            }
        }
    };
}

/// The serde traits of FIFO queues, beside `__stored_format`. `slots` is 1 for an array, and 0 where
/// a bound allocates nothing. A queue that `grows` can be unbounded.
#[doc(hidden)]
#[macro_export]
macro_rules! __stored_fifo {
    ($queue:ident, slots: $slots:tt) => {
        $crate::__stored_fifo!(@traits $queue, $slots, None);
    };
    ($queue:ident, slots: $slots:tt, grows) => {
        $crate::__stored_fifo!(@traits $queue, $slots, Some(Self::from));

        impl<T> Sequence for $queue<T> {
            type Item = T;

            fn bound(&self) -> Option<usize> {
                self.capacity()
            }

            fn items(&self) -> impl Iterator<Item = &T> {
                self.iter()
            }
        }
    };
    (@bounded 1) => {
        Self::from_stored
    };
    (@bounded 0) => {
        |bound, items: Vec<T>| {
            let mut queue = Self::try_bounded(bound)?;
            queue.extend(items);
            Ok(queue)
        }
    };
    (@traits $queue:ident, $slots:tt, $unbounded:expr) => {
        /// Writes the bound, and the items from the oldest on. Needs the `serde` feature.
        impl<T: Serialize> Serialize for $queue<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                write(serializer, (self.capacity(), size_of::<[T; $slots]>()), self.iter())
            }
        }

        /// Needs the `serde` feature.
        impl<'de, T: Deserialize<'de>> Deserialize<'de> for $queue<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let bounded = $crate::__stored_fifo!(@bounded $slots);
                read::<T, _, _>(deserializer, size_of::<[T; $slots]>(), $unbounded, bounded)
            }
        }
    };
}
