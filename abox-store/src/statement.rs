//! SQL with its parameters.

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::postgres::types::Oid;
use sqlx::postgres::{PgArgumentBuffer, PgTypeInfo};
use sqlx::{Encode, Postgres, Type};

const DATE: Oid = Oid(1082);
const TIMESTAMP: Oid = Oid(1114);
const TIMESTAMP_WITH_ZONE: Oid = Oid(1184);

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub text: String,
    pub parameters: Vec<Parameter>,
    /// Whether the connection keeps it prepared. If not, it is planned for these parameters.
    pub is_kept: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Parameter {
    Numbers(Vec<i64>),
    Texts(Vec<Option<String>>),
    /// Days since 2000.
    Date(i32),
    /// Microseconds since 2000.
    Timestamp {
        microseconds: i64,
        has_zone: bool,
    },
}

impl Parameter {
    /// One for each type.
    pub fn letter(&self) -> char {
        match self {
            Self::Numbers(_) => 'n',
            Self::Texts(_) => 't',
            Self::Date(_) => 'd',
            Self::Timestamp { has_zone: false, .. } => 'l',
            Self::Timestamp { has_zone: true, .. } => 'z',
        }
    }

    pub fn texts(texts: impl IntoIterator<Item = String>) -> Self {
        Self::Texts(texts.into_iter().map(Some).collect())
    }
}

impl Type<Postgres> for Parameter {
    fn type_info() -> PgTypeInfo {
        <Vec<i64> as Type<Postgres>>::type_info()
    }
}

impl Encode<'_, Postgres> for Parameter {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        match self {
            Self::Numbers(numbers) => Encode::<Postgres>::encode_by_ref(numbers, buffer),
            Self::Texts(texts) => Encode::<Postgres>::encode_by_ref(texts, buffer),
            Self::Date(days) => Encode::<Postgres>::encode_by_ref(days, buffer),
            Self::Timestamp { microseconds, .. } => Encode::<Postgres>::encode_by_ref(microseconds, buffer),
        }
    }

    fn produces(&self) -> Option<PgTypeInfo> {
        Some(match self {
            Self::Numbers(_) => <Vec<i64> as Type<Postgres>>::type_info(),
            Self::Texts(_) => <Vec<String> as Type<Postgres>>::type_info(),
            Self::Date(_) => PgTypeInfo::with_oid(DATE),
            Self::Timestamp { has_zone: false, .. } => PgTypeInfo::with_oid(TIMESTAMP),
            Self::Timestamp { has_zone: true, .. } => PgTypeInfo::with_oid(TIMESTAMP_WITH_ZONE),
        })
    }
}
