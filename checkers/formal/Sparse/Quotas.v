(** * Nested quotas have a lawful rank function *)

From Okverify Require Import Sparse.Basics.

Lemma quota_rank_counts nest set : (quota_rank nest set <= length (common (sites_of nest) set))%nat.
Proof.
  unfold common. induction nest; simpl.
  - reflexivity.
  - now destruct (member facility set).
  - rewrite filter_app, app_length. lia.
  - lia.
Qed.

Lemma quota_rank_monotone nest set larger : incl set larger -> (quota_rank nest set <= quota_rank nest larger)%nat.
Proof.
  intros inside. induction nest; simpl; try lia.
  destruct (member_spec facility set) as [?%inside|], (member_spec facility larger); easy || lia.
Qed.

(** A cap keeps a function submodular because the function is monotone. *)
Lemma quota_rank_submodular nest set other :
  (quota_rank nest (set ++ other) + quota_rank nest (common set other)
   <= quota_rank nest set + quota_rank nest other)%nat.
Proof.
  induction nest as [|facility| |most within IH]; simpl; [lia | | lia |].
  - pose proof (in_app_iff set other facility).
    pose proof (in_common facility set other).
    destruct (member_spec facility (set ++ other)), (member_spec facility (common set other)),
      (member_spec facility set), (member_spec facility other); lia || tauto.
  - assert (incl (common set other) set) as ?%(quota_rank_monotone within) by now intros site ?%in_common.
    assert (incl (common set other) other) as ?%(quota_rank_monotone within) by now intros site ?%in_common.
    lia.
Qed.

Theorem quota_rank_is_lawful nest : NoDup (sites_of nest) -> is_rank_function (quota_rank nest).
Proof.
  intros distinct. constructor; [|apply quota_rank_monotone | apply quota_rank_submodular].
  intros set. eapply Nat.le_trans; [apply quota_rank_counts|].
  apply NoDup_incl_length; [now apply NoDup_filter | now intros site ?%in_common].
Qed.
