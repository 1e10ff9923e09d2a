//! The derives.

pub mod hardware;
pub mod state;

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, Path, Type};

/// The path of the runtime crate: as given, or under the name that the manifest gives it.
fn root(given: Option<&Path>) -> TokenStream {
    given.map(Path::to_token_stream).unwrap_or_else(|| {
        let name = match crate_name("fesi-runtime") {
            Ok(FoundCrate::Name(name)) => Ident::new(&name, Span::call_site()),
            Ok(FoundCrate::Itself) | Err(_) => Ident::new("fesi_runtime", Span::call_site()),
        };
        quote!(::#name)
    })
}

/// `generics`, with each of `types` bound by a trait of the runtime. A field of the wrong type is
/// then one error, on that field.
fn bounded<'a>(
    generics: &Generics,
    types: impl IntoIterator<Item = &'a Type>,
    bound: &str,
) -> Generics {
    let mut generics = generics.clone();
    for ty in types {
        let bound = Ident::new(bound, ty.span());
        let predicate = quote_spanned!(ty.span()=> #ty: __fesi::#bound);
        generics.make_where_clause().predicates.push(syn::parse_quote!(#predicate));
    }
    generics
}

/// Items in a scope of their own, in which `__fesi` is the runtime.
fn scoped(root: &TokenStream, items: &TokenStream) -> TokenStream {
    quote! {
        #[allow(private_bounds)]
        const _: () = {
            use #root::__private as __fesi;
            #items
        };
    }
}

/// An identifier as the runtime shows it.
fn plain(name: &Ident) -> String {
    name.to_string().trim_start_matches("r#").to_owned()
}
