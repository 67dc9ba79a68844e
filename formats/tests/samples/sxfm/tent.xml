<feature_model name="Tent">
<feature_tree>
:r Tent(t)
	:m Frame (f)
		:g (kinds) [1,1]
			: Poles(p)
			:m Air Beams(a)
	:o Extras
		:g [1,*]
			: Véranda(v)
			: Poles(spare)
</feature_tree>
<constraints>
c1: ~a or ~v
</constraints>
</feature_model>
