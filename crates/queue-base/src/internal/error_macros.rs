/// Implements `into_inner`, `Debug`, `Display` and `Error` for an error that holds an item,
/// with no bound on the item.
#[doc(hidden)]
#[macro_export]
macro_rules! __item_error {
    (struct $name:ident => $message:literal) => {
        $crate::__item_error!(@impl $name { $name [Self] => $message });
    };
    (enum $name:ident { $($variant:ident => $message:literal),+ $(,)? }) => {
        $crate::__item_error!(@impl $name { $($variant [Self::$variant] => $message),+ });
    };
    (@impl $name:ident { $($label:ident [$($case:tt)+] => $message:literal),+ }) => {
        impl<T> $name<T> {
            /// The item that was refused.
            pub fn into_inner(self) -> T {
                match self {
                    $($($case)+(item) => item,)+
                }
            }
        }

        impl<T> ::core::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.write_str(match self {
                    $($($case)+(_) => concat!(stringify!($label), "(..)"),)+
                })
            }
        }

        impl<T> ::core::fmt::Display for $name<T> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(match self {
                    $($($case)+(_) => $message,)+
                })
            }
        }

        impl<T> ::core::error::Error for $name<T> {}
    };
}

/// Implements `Display` and `Error` for an enum without fields.
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_error {
    ($name:ident { $($variant:ident => $message:literal),+ $(,)? }) => {
        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $message,)+
                })
            }
        }

        impl ::core::error::Error for $name {}
    };
}
