//! How far an internal action reaches. One that is not named here may do anything.

use super::call::Action;
use crate::term::Term;
use crate::term::jason::is_list;

pub(super) struct Reach {
    /// True unless it only works on its arguments, on beliefs, or on its own intention, or sends a message.
    pub is_entangled: bool,
    /// True unless it treats all names alike.
    pub reads_names: bool,
}

pub(super) fn of(action: Option<&Action>, args: &[Term]) -> Reach {
    let name = action.map_or("", |action| action.name);
    let is_among = |table: &[Action]| table.iter().any(|action| action.name == name);
    let is_list_at = |position: usize| args.get(position).is_some_and(is_list);
    let is_private = match name {
        ".send" | ".broadcast" | ".my_name" | ".all_names" | ".kqml.told" | ".kqml.answer" | ".stopMAS" => true,
        ".findall" | ".setof" | ".count" | ".abolish" | ".asserta" | ".assertz" => true,
        ".df_register" | ".df_subscribe" | ".df_deregister" | ".df_search" => true,
        ".wait" | ".fail" | ".random" | ".time" | ".date" | ".nano_time" => true,
        ".get_src_info" => false,
        _ => [super::lists::ACTIONS, super::terms::ACTIONS, super::text::ACTIONS, super::printing::ACTIONS]
            .into_iter()
            .any(is_among),
    };
    let is_blind = match name {
        ".send" | ".broadcast" | ".my_name" | ".kqml.told" | ".kqml.answer" | ".stopMAS" => true,
        ".findall" | ".count" | ".abolish" | ".asserta" | ".assertz" => true,
        ".print" | ".println" | ".printf" | ".random" | ".shuffle" | ".fail" => true,
        ".drop_desire" | ".drop_intention" | ".drop_event" | ".succeed_goal" => true,
        ".atom" | ".literal" | ".list" | ".number" | ".string" | ".structure" | ".ground" => true,
        ".add_annot" | ".add_nested_source" | ".remove_source_annot" | ".copy_term" | ".rename_apart" => true,
        // A string may spell a trigger.
        ".wait" => !matches!(args[0], Term::Str(_)),
        ".length" | ".empty" | ".reverse" | ".concat" => is_list_at(0),
        ".member" | ".nth" => is_list_at(1),
        ".delete" => is_list_at(args.len() - 2),
        _ => false,
    };
    Reach { is_entangled: !is_private, reads_names: !is_blind }
}
