<?xml version="1.0" encoding="UTF-8"?>
<testResults version="1.2">
<httpSample lt="3" t="120" ts="1709287200000" s="true" lb="/cart">
  <httpSample t="7" ts="1709287200000" s="true" lb="/cart-0"/>
  <responseData>&lt;p&gt;5&lt;/p&gt;</responseData>
</httpSample>
<httpSample lt="3" t="40" ts="1709287201000" s="true" lb="/items?page=2">
  <httpSample t="7" ts="1709287201000" s="true" lb="/items?page=2-0"/>
  <responseData>&lt;p&gt;5&lt;/p&gt;</responseData>
</httpSample>
<httpSample lt="3" t="900" ts="1709287203000" s="false" lb="/cart">
  <httpSample t="7" ts="1709287203000" s="true" lb="/cart-0"/>
  <responseData>&lt;p&gt;5&lt;/p&gt;</responseData>
</httpSample>
<httpSample lt="3" t="60" ts="1709287206000" s="true" lb="/items">
  <httpSample t="7" ts="1709287206000" s="true" lb="/items-0"/>
  <responseData>&lt;p&gt;5&lt;/p&gt;</responseData>
</httpSample>
</testResults>
